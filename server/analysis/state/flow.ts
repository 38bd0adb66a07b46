// Paths through the code: where an unknown condition splits them, and where they meet again.
import type { Heap } from "./heap";
import type { Changes, History, Mark } from "./history";
import type { Value } from "./values";

/** Thrown where a path ends inside an expression: at a fault that halts, or in a call that never returns. */
export const DEAD_END = Symbol("dead end");

/** Thrown where the static read can follow the code no further. What it has found so far holds. */
export const GIVE_UP = Symbol("give up");

/** Where paths meet: the end of a call, a loop, a loop's turn, a switch or a branch. */
export class Junction {
  readonly paths: Changes[] = [];
  readonly values: Value[] = [];
  /** The only path has arrived, so the current state is its state. */
  isDirect = false;
  /** How many of `paths` came by a jump under an unknown condition. */
  jumps = 0;

  constructor(
    readonly mark: Mark,
    /** The flow's `uncertainty` when it was opened. */
    readonly uncertainty: number,
    /** How many `finally` blocks were pending then. */
    readonly cleanups: number,
  ) {}
}

export class Flow {
  /** How many other paths are waiting. At 0, the current code is certain to run. */
  uncertainty = 0;
  /** How many unknown conditions, other than those of loops, the current code depends on. */
  guards = 0;
  hasForked = false;
  /** The pending `finally` blocks. Each says whether it ends normally. */
  cleanups: (() => boolean)[] = [];
  /** The uncertainty at the start of the outermost loop turn that is being followed with exact values. */
  private turnUncertainty = Infinity;

  constructor(
    private readonly history: History,
    private readonly heap: Heap,
  ) {}

  /**
   * In `for (i = 0; i < 8; i++) if (i < n) …` the unknown condition may rule out the very turns that look faulty.
   * So under such a condition, exact turns prove nothing.
   */
  get isDoubtful(): boolean {
    return this.uncertainty > this.turnUncertainty;
  }

  /** Whether the current code depends on a branch and on another unknown condition, which may exclude each other. */
  get mayBeImpossible(): boolean {
    return this.guards > 0 && this.uncertainty > 1;
  }

  exactTurn<Result>(run: () => Result): Result {
    const outer = this.turnUncertainty;
    this.turnUncertainty = Math.min(outer, this.uncertainty);
    try {
      return run();
    } finally {
      this.turnUncertainty = outer;
    }
  }

  open(): Junction {
    return new Junction(this.history.mark(), this.uncertainty, this.cleanups.length);
  }

  /** Leaves a copy of the current path waiting at the junction. */
  wait(junction: Junction, value?: Value): void {
    junction.paths.push(this.history.changesSince(junction.mark));
    junction.values.push(value);
    this.uncertainty++;
  }

  /** Ends the current path at the junction. Like a statement, it says whether the path goes on: it does not. */
  jump(junction: Junction, value?: Value): false {
    if (this.cleanups.length > junction.cleanups && !this.runCleanups(junction)) return false;
    junction.isDirect = this.uncertainty === junction.uncertainty;
    if (junction.isDirect) {
      junction.values.push(value);
    } else {
      this.wait(junction, value);
      junction.jumps++;
      this.guards++;
    }
    return false;
  }

  /** Runs `body`, which says whether it reaches its end, and then joins every path that has come to the junction. */
  close(junction: Junction, body: () => boolean): boolean {
    const reachesEnd = survives(body);
    if (junction.paths.length === 0) return reachesEnd || junction.isDirect;
    if (reachesEnd) this.wait(junction);
    this.uncertainty -= junction.paths.length;
    this.guards -= junction.jumps;
    this.history.join(junction.mark, junction.paths);
    return true;
  }

  /** What the paths have brought to a closed junction. */
  resultOf({ values }: Junction): Value {
    return values.length === 0 ? undefined : values.reduce((first, second) => this.heap.merge(first, second));
  }

  /** Follows each alternative from the current state, and says whether any reaches its end. */
  fork(...alternatives: (() => boolean)[]): boolean {
    const mark = this.history.mark();
    const paths: Changes[] = [];
    this.hasForked = true;
    this.uncertainty++;
    this.guards++;
    for (const alternative of alternatives) {
      this.history.undo(mark);
      if (survives(alternative)) paths.push(this.history.changesSince(mark));
    }
    this.uncertainty--;
    this.guards--;
    this.history.join(mark, paths);
    return paths.length > 0;
  }

  /** The value of one of several expressions. */
  either(...alternatives: (() => Value)[]): Value {
    const values: Value[] = [];
    if (!this.fork(...alternatives.map((evaluate) => () => values.push(evaluate()) > 0))) throw DEAD_END;
    return values.reduce((first, second) => this.heap.merge(first, second));
  }

  private runCleanups(junction: Junction): boolean {
    const pending = this.cleanups;
    try {
      for (let index = pending.length - 1; index >= junction.cleanups; index--) {
        this.cleanups = pending.slice(0, index);
        if (!pending[index]()) return false;
      }
      return true;
    } finally {
      this.cleanups = pending;
    }
  }
}

export function survives(path: () => boolean): boolean {
  try {
    return path();
  } catch (thrown) {
    if (thrown !== DEAD_END) throw thrown;
    return false;
  }
}
