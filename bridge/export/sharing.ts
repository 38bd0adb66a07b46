// TypeScript shares an object between all its names; C++ copies it. These rules keep the two alike, or refuse.
import ts from "typescript";
import { t } from "../../simulator/text";
import { refuse, type Context } from "./context";
import { EFFECTS, isShared, type Expr, type Slot } from "./model";
import { literal } from "./numbers";
import { hasModifier } from "./program";

const enclosingFunction = (node: ts.Node): ts.Node | undefined => ts.findAncestor(node.parent, ts.isFunctionLike);

/** Notes that `value` is changed in place, and with it whatever holds it. */
export function mutate(cx: Context, value: Expr, at: ts.Node): void {
  if (value.isConstant && !value.places)
    refuse(at, t("This changes a constant of the module, which a kernel cannot do."));
  if (value.result) cx.learn(value.result, "mutated");
  value.places?.forEach((slot) => {
    cx.learn(slot, "mutated");
    if (!slot.mutations.has(at)) cx.hasLearnt = true;
    slot.mutations.add(at);
  });
}

/** Checks that a copy of `value` in `target` behaves as the object itself would. */
export function checkCopy(cx: Context, value: Expr, target: Slot, at: ts.Node): void {
  if (value.result && target.flags.has("mutated")) cx.learn(value.result, "mutated");
  const [source] = value.places ?? [];
  if (!source || (value.type.kind !== "tensor" && !isShared(value.type))) return;
  if (value.type.kind === "api" && !value.type.name.endsWith("Tiling")) refuseCopy(at);
  const [first, ...others] = source.mutations;
  // A tensor that is set up once, before it is handed on, is the same under both names.
  const isSetUpOnce =
    value.type.kind === "tensor" &&
    others.length === 0 &&
    first &&
    (enclosingFunction(first) !== enclosingFunction(at) || first.pos < at.pos) &&
    !ts.findAncestor(first, (node) => ts.isIterationStatement(node, false) && node.pos > source.node.pos);
  if (value.type.kind === "object" || target.flags.has("mutated") || (first && !isSetUpOnce)) refuseCopy(at);
}

function refuseCopy(at: ts.Node): never {
  refuse(
    at,
    t("C++ would copy this object, and a later change would reach only one of the two. Use it under one name."),
  );
}

/** Notes that a field keeps the address of `value`, which must then last as long as the kernel. */
export function retain(cx: Context, value: Expr, at: ts.Node): void {
  const root = value.places?.at(-1);
  const isLasting =
    root &&
    !value.places!.some(({ flags }) => flags.has("reassigned")) &&
    (!ts.isVariableDeclaration(root.node) || root.node.parent.parent.parent.parent === cx.kernelFunction);
  if (!isLasting || value.isConstant)
    refuse(at, t("A field can keep an object only if it is a parameter of the kernel, or declared at its top level."));
  if (ts.isParameter(root.node) && !hasModifier(root.node, ts.ModifierFlags.ParameterPropertyModifier))
    cx.learn(root, "retained");
  value.places!.forEach((slot) => cx.learn(slot, "mutated"));
}

const CONFLICTS = { acts: ["acts", "loads"], loads: ["acts"], writes: ["writes", "reads"], reads: ["writes"] };

/** Translates operands that C++ may evaluate in any order, and refuses them if the order matters. */
export function unordered<Node extends ts.Node, Result>(
  cx: Context,
  nodes: readonly Node[],
  translate: (node: Node, index: number) => Result,
): Result[] {
  const seen = new Set<string>();
  return nodes.map((node, index) => {
    const before = { ...cx.effects };
    const result = translate(node, index);
    const effects = EFFECTS.filter((effect) => cx.effects[effect] > before[effect]);
    if (effects.some((effect) => CONFLICTS[effect].some((other) => seen.has(other)))) refuseOrder(node);
    for (const effect of effects) seen.add(effect);
    return result;
  });
}

export function refuseOrder(node: ts.Node): never {
  refuse(node, t("C++ does not fix the order of these operands, and it matters. Put this one in a variable first."));
}

/** An expression that is needed when compiling. A parameter or field that it names is then replaced by its value. */
export function compileTime(cx: Context, value: Expr, at: ts.Node): Expr {
  // The name of a local constant would mean nothing in the other places where a type is spelt.
  if (value.isConstant) return value.places && value.value !== undefined ? literal(value.value) : value;
  const [slot] = value.places ?? [];
  const canBind = slot && (ts.isParameter(slot.node) || ts.isPropertyDeclaration(slot.node));
  if (canBind && slot.node.parent !== cx.kernelFunction && !cx.compileTime.has(slot.node)) {
    cx.compileTime.add(slot.node);
    cx.mustRestart = true;
  }
  return refuse(at, t("This becomes a template argument in C++, so it must be a constant."));
}

export function isCompileTime(cx: Context, node: ts.Node, value: Expr): boolean {
  const isCapturedConstant = ts.isVariableDeclaration(node) && value.value !== undefined;
  return value.type.kind === "type" || isCapturedConstant || cx.compileTime.has(node);
}

/** Makes `slot` stand for a constant. */
export function bind(cx: Context, slot: Slot, value: Expr, at: ts.Node): void {
  const bound = compileTime(cx, value, at);
  if (bound.places)
    refuse(at, t("C++ needs this constant outside the function. Declare it at the top level of the file."));
  if (slot.bound && slot.bound.code !== bound.code)
    refuse(at, t("This becomes a template argument in C++, so it must be a constant."));
  cx.hasLearnt ||= !slot.bound;
  slot.bound = bound;
}
