/** One piece of state that can be rolled back, and blended where two paths meet. */
export interface Cell<State = unknown> {
  /** The history's clock when the cell came to be. */
  readonly born: number;
  read(): State;
  write(state: State): void;
  /** What is still certain if the state is either. It must be `first` itself if that already covers `second`. */
  merge(first: State, second: State): State;
}

export interface Mark {
  length: number;
  clock: number;
}

/** One path's state, as its difference from a mark. */
export type Changes = Map<Cell, unknown>;

/** Records every write, so that trying a branch costs only what the branch changes. */
export class History {
  clock = 0;
  private readonly cells: Cell[] = [];
  private readonly earlier: unknown[] = [];

  mark(): Mark {
    return { length: this.cells.length, clock: ++this.clock };
  }

  /** Call it before the cell changes. */
  note(cell: Cell, state = cell.read()): void {
    this.cells.push(cell);
    this.earlier.push(state);
  }

  set<State>(cell: Cell<State>, state: State): void {
    this.note(cell);
    cell.write(state);
  }

  changesSince(mark: Mark): Changes {
    const changes: Changes = new Map();
    for (let i = mark.length; i < this.cells.length; i++) {
      if (!changes.has(this.cells[i])) changes.set(this.cells[i], this.cells[i].read());
    }
    return changes;
  }

  undo(mark: Mark): void {
    while (this.cells.length > mark.length) this.cells.pop()!.write(this.earlier.pop());
  }

  /** Goes on with what all the paths from `mark` agree on. */
  join(mark: Mark, paths: readonly Changes[]): void {
    this.undo(mark);
    for (const cell of new Set(paths.flatMap((path) => [...path.keys()]))) {
      const states = paths.map((path) => (path.has(cell) ? path.get(cell) : cell.read()));
      this.set(
        cell,
        states.reduce((first, second) => cell.merge(first, second)),
      );
    }
  }

  /** Goes on with what the states at `mark` and now agree on, and says whether that is less than was known then. */
  widen(mark: Mark): boolean {
    const changes = this.changesSince(mark);
    this.undo(mark);
    let isWider = false;
    for (const [cell, state] of changes) {
      const isOld = cell.born < mark.clock;
      const before = cell.read();
      const merged = isOld ? cell.merge(before, state) : state;
      if (Object.is(merged, before)) continue;
      isWider ||= isOld;
      this.set(cell, merged);
    }
    return isWider;
  }
}
