// The state of one pass over a file.
//
// Some choices depend on code that comes later: a variable needs a box only if a reference to it is taken. So a pass
// records such facts as it meets them, and the file is translated again until a pass learns nothing new.
import type { Limits } from "../../simulator/limits";
import { untranslatedCode } from "../../simulator/api/cpp/rules";
import { SourceFault } from "../../simulator/loader/compiled-module";
import type { Location } from "../../simulator/machine/sites";
import { t } from "../../simulator/text";
import { typeShape } from "../api/signatures";
import { limitFault, Untranslatable } from "../faults";
import { BUILT_IN } from "../preprocess/predefined";
import type { CppProgram } from "../program/load";
import { Scope, type FunctionEntry } from "../program/scope";
import type { Node } from "../syntax/node";
import type { ClassInstance } from "./classes";
import type { Effects, Storage } from "./effects";
import type { Meaning } from "./names";
import { freeName, isReserved, Output } from "./output";
import type { CType, Declared } from "./types";

/** A run needs exact values, the static read must not guess, and an import is read by people. */
export type Purpose = "run" | "static" | "import";

export interface Choices {
  purpose: Purpose;
  templateArgs?: readonly unknown[];
  tilingKey?: number | bigint;
  /** The launch's arguments. */
  args?: readonly unknown[];
}

export type Fact =
  /** A variable that is assigned after its declaration. */
  | "assigned"
  /** A variable that lives in `{ value }`, or a reference parameter that is passed as such a box. */
  | "boxed"
  /** A variable or member that a pointer or reference is made to. */
  | "pointed to"
  /** A variable that may receive the value of one that was never assigned. */
  | "doubtful"
  /** Of the whole file: its integers need every bit, not only the 53 of a number. */
  | "exact integers"
  /** Of the whole file: it changes the handle of a LocalTensor, so that copies of one must be real. */
  | "changes tensors"
  /** Of the whole file: some of it is not translated, and may assign anything. */
  | "incomplete"
  /** Of a name: both a local variable and something at the top level want it. */
  | "top-level name";

export class Facts {
  /** How many have been learnt. */
  count = 0;
  private readonly known = new Map<Fact, Set<unknown>>();

  has(fact: Fact, subject?: unknown): boolean {
    return this.known.get(fact)?.has(subject) ?? false;
  }

  learn(fact: Fact, subject?: unknown): void {
    if (this.has(fact, subject)) return;
    this.known.set(fact, (this.known.get(fact) ?? new Set()).add(subject));
    this.count++;
  }
}

/** Translation cannot go on here, for a reason that has been given elsewhere or that only a launch can settle. */
export class QuietStop extends Error {}

/** Templates can multiply a small file, so the work of a pass is capped in proportion to the size limit. */
const STEPS_PER_KILOBYTE = 250;

export class Pass {
  readonly output = new Output((name) => !!typeShape(name) || /^(Complete|Ref|Pointer|TilingSource)$/.test(name));
  readonly localNames = new Set<string>();
  /** Assumptions that the reader of an import must know of. */
  readonly notes = new Map<string, SourceFault>();
  depth = 0;
  /** The innermost place in the user's files; code from the prelude is attributed to it. */
  lastPlace!: Location;
  private steps = 0;
  private readonly memos = new Map<object, Map<string, unknown>>();

  constructor(
    readonly choices: Choices,
    readonly facts: Facts,
    readonly limits: Limits,
  ) {}

  /** Makes something once for each `owner` and `key`. */
  once<Result>(owner: object, key: string, make: () => Result): Result {
    const memo = this.memo<Result>(owner);
    if (!memo.has(key)) memo.set(key, make());
    return memo.get(key)!;
  }

  memo<Result>(owner: object): Map<string, Result> {
    if (!this.memos.has(owner)) this.memos.set(owner, new Map());
    return this.memos.get(owner) as Map<string, Result>;
  }

  note(key: string, message: string, node: Node): void {
    if (!this.notes.has(key)) this.notes.set(key, new SourceFault(message, this.placeOf(node), untranslatedCode));
  }

  placeOf(node: Node): Location {
    return node.source[node.first].file === BUILT_IN ? this.lastPlace : (this.lastPlace = node.location);
  }

  step(node: Node): void {
    if (++this.steps <= this.limits.sourceKilobytes * STEPS_PER_KILOBYTE) return;
    throw limitFault(
      "sourceKilobytes",
      t("With its templates expanded, this code is too large."),
      this.limits,
      this.placeOf(node),
    );
  }

  /** Guards the recursion of templates, constants and calls. */
  nested<Result>(node: Node, work: () => Result): Result {
    this.step(node);
    if (this.depth >= this.limits.nesting) {
      throw limitFault(
        "nesting",
        t("Templates, constants or calls are nested too deeply here."),
        this.limits,
        this.placeOf(node),
      );
    }
    this.depth++;
    try {
      return work();
    } finally {
      this.depth--;
    }
  }
}

/** A scope whose names the translator has already given a meaning: template parameters and local variables. */
export class BoundScope extends Scope {
  readonly bound = new Map<string, Meaning>();
  /** The TypeScript names of its variables. */
  readonly spelled = new Set<string>();
  /** For the scope of a class's members. */
  owner?: ClassInstance;
  /** For a block: the statements that end the lives of its variables. */
  readonly cleanups: string[] = [];
  /** For a block: what leaves it. */
  boundary?: "function" | "loop" | "switch";
}

/** What translating one kernel finds out about it. */
export interface KernelState {
  entry: FunctionEntry;
  program: CppProgram;
  /** The groups of the API table that it calls. */
  groups: Set<string>;
  taskType?: string;
  /** Some tiling keys have a kernel type of their own, and the key is not known. */
  hasOtherTaskTypes?: boolean;
  /** Its template arguments were chosen for it, so a launch must give them. */
  assumesTemplate?: boolean;
  parameterNodes: (Node | undefined)[];
  /** By the declaration of a GM parameter of any function: how often it is used, and how often read as tiling data. */
  parameterUses: Map<Node, number>;
  tilingReads: Map<Node, { type: CType; count: number }>;
  /** The GET_TILING_DATA that reads a parameter. */
  tilingSources: Map<Node, Node>;
  /** The fields that it reads of a tiling struct whose definition is not known. */
  openFields: Set<string>;
  tilingKeys: bigint[];
  /** What each GM parameter is cast to. */
  elementTypes: Map<Node, CType>;
  /** Names that look like macros of the build. */
  undefinedMacros: Set<string>;
}

/** The function being translated. */
export interface Frame {
  self?: ClassInstance;
  /** Absent until a `return` settles an `auto`. */
  result?: Declared;
  /** What it, or anything it calls, assigns outside itself. */
  writes: Set<Storage>;
  /** Those who are collecting the effects of the code being translated. */
  traces?: Effects[];
  /** Its body can reach the variables of the function around it. */
  isLambda?: boolean;
  isKernel?: boolean;
  /** A constructor that has become a method. */
  returnsThis?: boolean;
  /** A constexpr function is being run, not translated. */
  isEvaluating?: boolean;
}

export interface Context {
  pass: Pass;
  kernel: KernelState;
  scope: Scope;
  frame?: Frame;
}

export function inScope(cx: Context, scope: Scope): Context {
  return { pass: cx.pass, kernel: cx.kernel, scope };
}

export function refuse(cx: Context, node: Node, reason: string): never {
  throw new Untranslatable(reason, cx.pass.placeOf(node));
}

/** For work whose failure is no fault, or is reported elsewhere. */
export function attempt<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (thrown) {
    if (thrown instanceof Untranslatable || thrown instanceof QuietStop) return undefined;
    throw thrown;
  }
}

export function use(cx: Context, name: string): string {
  return cx.pass.output.use(name);
}

export function marked(cx: Context, node: Node, code: string): string {
  return cx.pass.output.mark(code, cx.pass.placeOf(node));
}

/** A TypeScript name for a local variable, which hides nothing that its function may use. */
export function localName({ pass, scope }: Context, wanted: string): string {
  const isVisible = (name: string, from?: Scope): boolean =>
    from instanceof BoundScope && (from.spelled.has(name) || isVisible(name, from.parent));
  const name = freeName(
    wanted,
    "",
    (candidate) =>
      !isReserved(candidate) && !pass.facts.has("top-level name", candidate) && !isVisible(candidate, scope),
  );
  pass.localNames.add(name);
  (scope as BoundScope).spelled.add(name);
  return name;
}
