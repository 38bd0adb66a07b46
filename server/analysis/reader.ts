import type ts from "typescript";
import type { Chip } from "../../simulator/chips/chips";
import { describeSite } from "../../simulator/loader/describe-site";
import type { Sources } from "../../simulator/loader/sources";
import type { Site } from "../../simulator/machine/sites";
import { apiMisuse } from "../../simulator/rules/calls/api-misuse";
import { flagMisuse } from "../../simulator/rules/hazards/flag-misuse";
import type { Rule } from "../../simulator/rules/rule";
import { ApiCaller } from "./api/api-caller";
import type { KernelDefinition, LaunchDefinition } from "./api/declarations";
import { Modules } from "./language/modules";
import { startOf } from "./parse";
import type { Probe } from "./probe";
import { Flow, GIVE_UP } from "./state/flow";
import { Heap } from "./state/heap";
import { History } from "./state/history";
import type { Scope } from "./state/scope";
import { StaticLog, type Confidence } from "./static-log";

/** How much work a task may take, in steps. Tasks draw on one budget, and each is sure of a twentieth of it. */
export interface Budget {
  /** After this many, loops are no longer followed turn by turn. */
  unrolling: number;
  /** After this many, the task is given up. */
  most: number;
}

const RESERVED_SHARE = 0.05;
const TOTAL_STEPS = 3_000_000;

/** The state of one reading of a program, for one chip. */
export class Reader {
  readonly history = new History();
  readonly heap = new Heap(this.history);
  readonly sites: Site[];
  readonly log: StaticLog;
  readonly api = new ApiCaller(this);
  readonly modules: Modules;
  readonly kernels: KernelDefinition[] = [];
  readonly launches: LaunchDefinition[] = [];
  flow = new Flow(this.history, this.heap);
  /** The user's functions that are running. */
  calls: { node: ts.Node; uncertainty: number }[] = [];
  hasSyntaxErrors = false;
  /** Whether any task was given up. */
  isPartial = false;

  private readonly siteNumbers = new Map<ts.Node, number>();
  private steps = 0;
  private readonly spent = new Map<Budget, number>();
  private deadlines: Budget = { unrolling: 0, most: 0 };

  constructor(
    entry: string,
    readonly sources: Sources,
    readonly chip: Chip,
    readonly probe?: Probe,
  ) {
    this.sites = [{ ...startOf(entry), callee: "", argumentNames: [], resultName: "", ignoredRules: [] }];
    this.modules = new Modules(this, sources);
    this.log = new StaticLog(this.sites, (rule) => this.confidenceIn(rule));
  }

  get canUnroll(): boolean {
    return this.steps < this.deadlines.unrolling;
  }

  spend(steps: number): void {
    if ((this.steps += steps) > this.deadlines.most) throw GIVE_UP;
  }

  /** Runs one task within the budget, and says whether it was followed to its end. */
  attempt(budget: Budget, task: () => void): boolean {
    const [start, spent] = [this.steps, this.spent.get(budget) ?? 0];
    const deadline = (steps: number): number => start + Math.max(steps - spent, RESERVED_SHARE * steps);
    this.deadlines = { unrolling: deadline(budget.unrolling), most: deadline(budget.most) };
    if (start > TOTAL_STEPS) this.deadlines.most = start;
    this.flow = new Flow(this.history, this.heap);
    this.calls = [];
    try {
      task();
      return true;
    } catch (thrown) {
      const isTooDeep = thrown instanceof RangeError && /call stack/.test(thrown.message);
      if (thrown !== GIVE_UP && !isTooDeep) throw thrown;
      this.isPartial = true;
      return false;
    } finally {
      this.spent.set(budget, spent + this.steps - start);
    }
  }

  siteOf(node: ts.Node, { source }: Scope): number {
    let number = this.siteNumbers.get(node);
    if (number === undefined) {
      number = this.sites.push(describeSite(source.unit, source.file, node)) - 1;
      this.siteNumbers.set(node, number);
    }
    return number;
  }

  private confidenceIn(rule: Rule): Confidence {
    // Missing set-up cannot be shown once we have lost track of what was set up.
    if (rule === apiMisuse && this.api.state?.hasLostModes) return "doubtful";
    // The flags that a core has claimed are not rolled back between branches.
    if ((rule === flagMisuse && this.flow.hasForked) || this.flow.isDoubtful) return "doubtful";
    return this.flow.mayBeImpossible ? "unlessCleared" : "certain";
  }
}
