// The state of an export. The kernel is translated again and again, until a pass learns nothing new about its types.
import ts from "typescript";
import { exportDiffers, notExportable } from "../../simulator/api/cpp/rules";
import { isVendorName } from "../../simulator/api/missing-names";
import { SourceFault } from "../../simulator/loader/compiled-module";
import { t } from "../../simulator/text";
import { isApiName } from "../api/signatures";
import {
  floatWith,
  isNumber,
  precisionOfType,
  signatureOf,
  widened,
  type Expr,
  type Flag,
  type Scope,
  type Slot,
  type Type,
} from "./model";
import { descendants, nameOf, placeOf, type SourceProgram } from "./program";
import { identifier } from "./text";

export class Refusal extends SourceFault {
  /** Whether it only follows from another. */
  isConsequence = false;
}

export function refuse(node: ts.Node, message: string): never {
  throw new Refusal(message, placeOf(node), notExportable);
}

export function refuseSyntax(node: ts.Node): never {
  const [start] = node.getText().split(/\r?\n/);
  refuse(node, t("{0} has no faithful form in Ascend C.", start.length > 48 ? `${start.slice(0, 47)}…` : start));
}

/** Functions of the C library, which the host program's headers declare. */
const C_LIBRARY = [
  /^(a?(sin|cos|tan)h?|exp2?|log(2|10)?|pow|sqrt|erfc?|f?abs|floor|ceil|round|trunc|gamma|[jy][01n])$/,
  /^(div|index|time|clock|rand(om)?|read|write|remove|rename|free|exit|select|signal|system|sync|link|pipe|open|close|min|max|FILE)$/,
];

/** The kernel names its file, and some systems ignore case or keep names for devices. */
const TAKEN_FILE = /^(main|con|prn|aux|nul|com\d|lpt\d)$/i;

/** One definition of the output, in this pass. */
export interface Item {
  uses: Set<Scope>;
  render(): string[];
}

/** Where in the source the translation stands. */
export interface Frame {
  scope: Scope;
  /** Receives statements that must run before the current one. Absent where there is no room for any. */
  before?: string[];
  temporaries: Set<string>;
}

export class Context {
  /** Lessons that change types instead of widening them, so that all else is learnt afresh. */
  readonly paramsOfLiteral = new Map<ts.Node, { name: string; element?: string }>();
  readonly compileTime = new Set<ts.Node>();
  /** The arguments of a function that makes the kernel. */
  readonly outerArguments = new Map<ts.Node, ts.Expression>();
  /** The arguments of the functions that are being written out in place. */
  readonly substitutes = new Map<ts.Node, Expr>();
  mustRestart = false;
  hasLearnt = false;

  items = new Map<Scope, Item>();
  faults: SourceFault[] = [];
  apiNames = new Set<string>();
  helpers = new Set<string>();
  /** The functions that are being translated, to find recursion. */
  readonly active = new Set<ts.Node>();
  readonly effects = { acts: 0, loads: 0, writes: 0, reads: 0 };
  frame!: Frame;
  kernelFunction!: ts.FunctionLikeDeclaration;

  private scopes: Scope["children"] = new Map();
  private globals = new Map<string, string>();
  private readonly globalNames = new Set<string>();
  private readonly renamed = new Map<string, string>();
  private readonly words: Set<string>;

  constructor(readonly program: SourceProgram) {
    this.words = new Set(program.files.flatMap((file) => descendants(file, ts.isMemberName).map(({ text }) => text)));
  }

  startPass(): void {
    if (this.mustRestart) {
      this.scopes = new Map();
      this.globals = new Map();
      this.globalNames.clear();
      this.renamed.clear();
    }
    this.mustRestart = this.hasLearnt = false;
    [this.items, this.faults, this.apiNames, this.helpers] = [new Map(), [], new Set(), new Set()];
  }

  /** `key` tells apart the uses of one function or class that need C++ of their own. */
  scopeOf(node: ts.Node, name: string, key = "", owner?: Scope): Scope {
    const parent = owner?.children ?? this.scopes;
    const variants = parent.get(node) ?? parent.set(node, new Map()).get(node)!;
    if (!variants.has(key)) {
      const own = owner ? this.localName(variants.size ? `${name}#${variants.size + 1}` : name) : this.newGlobal(name);
      variants.set(key, { node, name: own, owner, slots: new Map(), children: new Map() });
      this.hasLearnt = true;
    }
    return variants.get(key)!;
  }

  /** The name of something that the export adds to the user's code. */
  helperName(name: string): string {
    this.helpers.add(name);
    return this.globals.get(name) ?? this.globals.set(name, this.newGlobal(name)).get(name)!;
  }

  variantCount(node: ts.Node): number {
    return this.scopes.get(node)?.size ?? 0;
  }

  newGlobal(wanted: string): string {
    const isTaken = (name: string): boolean =>
      this.globalNames.has(name) ||
      C_LIBRARY.some((names) => names.test(name)) ||
      TAKEN_FILE.test(name) ||
      isApiName(name);
    const name = this.unused(identifier(wanted), wanted, (name) => isTaken(name) || isVendorName(name));
    this.globalNames.add(name);
    this.hasLearnt = true;
    return name;
  }

  /** For a variable, parameter or member. It never hides a global, which the source may know under another name. */
  localName(wanted: string): string {
    const isTaken = (name: string): boolean =>
      this.globalNames.has(name) || (this.renamed.get(name) ?? wanted) !== wanted;
    const name = this.unused(identifier(wanted.replace(/(?<=.)#/, "_")), wanted, isTaken);
    this.renamed.set(name, wanted);
    return name;
  }

  temporary(wanted: string): string {
    const { temporaries } = this.frame;
    const name = this.unused(wanted, "", (name) => temporaries.has(name) || this.globalNames.has(name));
    temporaries.add(name);
    return name;
  }

  private unused(base: string, own: string, isTaken: (name: string) => boolean): string {
    for (let count = 1; ; count++) {
      const name = count === 1 ? base : `${base}${count}`;
      if (!isTaken(name) && (name === own || !this.words.has(name))) return name;
    }
  }

  slotOf(scope: Scope, key: ts.Node | string, node = typeof key === "string" ? scope.node : key): Slot {
    if (!scope.slots.has(key)) scope.slots.set(key, { node, flags: new Set(), mutations: new Set() });
    return scope.slots.get(key)!;
  }

  learn(slot: Slot, flag: Flag): void {
    if (!slot.flags.has(flag)) this.hasLearnt = true;
    slot.flags.add(flag);
  }

  /** Notes that `slot` holds values of this type, too. */
  hold(slot: Slot, given: Type, at: ts.Node): Type {
    const [known, type] = [slot.type, widened(given)];
    if (known?.kind === "array" && type.kind === "array" && known.length === type.length) {
      if (type.items.type) this.hold(known.items, type.items.type, at);
      if (known.items.type) this.hold(type.items, known.items.type, at);
    } else if (!known) {
      slot.type = type;
      this.hasLearnt = true;
    } else if (isNumber(known) && isNumber(type) && (known.kind === "float" || type.kind === "float")) {
      const precision = Math.max(precisionOfType(known), precisionOfType(type));
      this.hasLearnt ||= known.kind !== "float" || precision !== precisionOfType(known);
      slot.type = floatWith(precision);
    } else if (!(isNumber(known) && isNumber(type)) && signatureOf(known) !== signatureOf(type)) {
      refuse(at, t("This holds both {0} and {1}, but a C++ variable has one type.", known.cpp, type.cpp));
    }
    return slot.type!;
  }

  typeIn(slot: Slot, at: ts.Node): Type {
    if (slot.type) return slot.type;
    const message = t("The type of {0} cannot be worked out. Give it a value.", nameOf(slot.node) || at.getText());
    throw Object.assign(new Refusal(message, placeOf(at), notExportable), { isConsequence: true });
  }

  /** Notes that the current definition needs `scope`, and makes its item if this pass has not. */
  need(scope: Scope, make: () => Item["render"]): void {
    this.use(scope);
    if (this.items.has(scope)) return;
    const item: Item = { uses: new Set(), render: () => [] };
    this.items.set(scope, item);
    const outer = this.frame;
    this.frame = { scope, temporaries: new Set() };
    try {
      item.render = this.attempt(make) ?? item.render;
    } finally {
      this.frame = outer;
    }
  }

  use(scope: Scope): void {
    const user = this.frame?.scope;
    if (user) this.items.get(user.owner ?? user)?.uses.add(scope.owner ?? scope);
  }

  /** Records a refusal and goes on, so that one export names them all. */
  attempt<Result>(translate: () => Result): Result | undefined {
    try {
      return translate();
    } catch (thrown) {
      if (!(thrown instanceof Refusal)) throw thrown;
      this.faults.push(thrown);
      return undefined;
    }
  }

  withRoom<Result>(before: string[] | undefined, translate: () => Result): Result {
    const { frame } = this;
    const outer = frame.before;
    frame.before = before;
    try {
      return translate();
    } finally {
      frame.before = outer;
    }
  }

  warn(node: ts.Node, message: string): void {
    this.faults.push(new SourceFault(message, placeOf(node), exportDiffers));
  }
}
