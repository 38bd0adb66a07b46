// Finds a launch's kernel in the source, gives its parameters the types of the launch's arguments, and translates it.
import ts from "typescript";
import { notExportable } from "../../simulator/api/cpp/rules";
import type { PlainArgument, PlainLaunch } from "../../simulator/launch/materialise";
import { chipNamed } from "../../simulator/launch/plan";
import { SourceFault } from "../../simulator/loader/compiled-module";
import { ALL_TYPES } from "../../simulator/numeric/dtype";
import { t } from "../../simulator/text";
import { isDataClass } from "../api/calls";
import { dtypeValue, pointerType, qualified } from "./api-names";
import { Context, Refusal, refuse } from "./context";
import { declaringStatement, functionBody, parameterName } from "./functions";
import { declarator, floatWith, Precision, precisionOfType, type Scope, type Slot, type Type } from "./model";
import { isFloatType, literal } from "./numbers";
import { bare, functionOf, nameOf, type SourceProgram } from "./program";
import { annotatedScalar, annotatedType, holdField, memberOf, recordType, structDeclaration } from "./records";
import { commentsBefore } from "./text";

const MAX_PASSES = 500;

export interface KernelParameter {
  name: string;
  type: Type;
  /** Absent for the system workspace, which the export adds. */
  value?: PlainArgument;
}

export interface TranslatedKernel {
  cx: Context;
  scope: Scope;
  parameters: KernelParameter[];
  /** With an error among them, nothing else may be used. */
  faults: SourceFault[];
}

export function translateKernel(program: SourceProgram, launch: PlainLaunch): TranslatedKernel {
  const cx = new Context(program);
  const { node, call, name } = findKernel(cx, launch);
  cx.kernelFunction = node;
  for (let pass = 0; pass < MAX_PASSES; pass++) {
    cx.startPass();
    const scope = cx.scopeOf(node, name);
    const parameters: KernelParameter[] = [];
    cx.need(scope, () => {
      parameters.push(
        ...node.parameters.flatMap((parameter, index) => kernelParameter(cx, parameter, launch.args[index])),
      );
      const lines = functionBody(cx, node);
      const list = parameters.map(({ type, name }) => declarator(type, name));
      // Vector cores reach the cube's Matmul through this workspace.
      if (launch.shape.kind === "mix" && cx.apiNames.has("Matmul")) {
        parameters.push({ name: cx.temporary("systemWorkspace"), type: pointerType("uint8_t") });
        list.push(`__kfc_workspace__ GM_ADDR ${parameters.at(-1)!.name}`);
      }
      const head = `__global__ ${coreAttribute(launch)} void ${scope.name}(${list.join(", ")})`;
      return () => [...commentsBefore(declaringStatement(call)), head, "{", ...lines, "}"];
    });
    if (cx.hasLearnt || cx.mustRestart) continue;
    const causes = cx.faults.filter((fault) => fault instanceof Refusal && !fault.isConsequence);
    return { cx, scope, parameters, faults: causes.length > 0 ? causes : cx.faults };
  }
  return refuse(call, t("The types in this kernel cannot be worked out."));
}

function coreAttribute({ shape: { kind, ratio }, chip }: PlainLaunch): string {
  if (!chipNamed(chip).splitCores) return "__aicore__";
  return kind === "mix" ? `__mix__(1, ${ratio})` : `__${kind}__`;
}

function findKernel(
  cx: Context,
  launch: PlainLaunch,
): { node: ts.FunctionLikeDeclaration; call: ts.Node; name: string } {
  const { program } = cx;
  const calls = (pattern: RegExp) => (call: ts.CallExpression) =>
    pattern.test(program.resolve(call.expression)?.api ?? "");
  const call = program.callAt(launch.kernel, calls(/^kernel\./));
  const given = call?.arguments[0] && bare(call.arguments[0]);
  const node = given && (functionOf(given) ?? functionOf(program.resolve(given)?.declaration));
  if (!call || !node)
    throw new Refusal(
      t("To be exported, a kernel must be a function that is written out."),
      launch.kernel,
      notExportable,
    );
  const maker = ts.findAncestor(call.parent, ts.isFunctionLike);
  let name = nameOf(call.parent) || nameOf(node);
  if (maker) {
    // The kernel is made by a function, so that function's arguments are constants of this launch.
    const kernel = program.callAt(launch.location, calls(/^launch$/))?.arguments[1];
    const declaration = kernel && program.resolve(kernel)?.declaration;
    const source = declaration && ts.isVariableDeclaration(declaration) ? declaration.initializer : kernel;
    const making = source && bare(source);
    const callee = making && ts.isCallExpression(making) ? program.resolve(making.expression)?.declaration : undefined;
    if (functionOf(callee) === maker) {
      maker.parameters.forEach((parameter, index) => {
        const argument = (making as ts.CallExpression).arguments[index] ?? parameter.initializer;
        if (argument) cx.outerArguments.set(parameter, argument);
      });
      name = nameOf(declaration ?? callee!);
    }
  }
  return { node, call, name: name || "custom_kernel" };
}

function kernelParameter(
  cx: Context,
  parameter: ts.ParameterDeclaration,
  value: PlainArgument | undefined,
): KernelParameter[] {
  const slot = cx.slotOf(cx.frame.scope, parameter);
  if (value?.kind === "dtype") {
    slot.bound = dtypeValue(value.name);
    return [];
  }
  if (!value || value.kind === "list" || parameter.dotDotDotToken) refuseArgument(parameter);
  const type = value.kind === "buffer" ? pointerType("uint8_t") : argumentType(cx, value, parameter, slot);
  cx.hold(slot, annotatedType(cx, parameter.type, type), parameter);
  noteScalar(cx, slot, parameter, value);
  return [{ name: parameterName(cx, parameter), type: slot.type!, value }];
}

function refuseArgument(at: ts.Node): never {
  refuse(at, t("A kernel's argument in C++ is a buffer, a number, a boolean, or a struct of numbers and booleans."));
}

/** Keeps the value as evidence. `ScalarOf<uint32_t>` narrows its type, as long as the kernel only reads it. */
function noteScalar(cx: Context, slot: Slot, at: ts.Node & { type?: ts.TypeNode }, value: PlainArgument): void {
  const isSample = value.kind === "scalar" && typeof value.value === "number" && !slot.flags.has("reassigned");
  slot.known = isSample ? { sample: Number(value.value) } : undefined;
  const dtype = ALL_TYPES.find(({ name }) => name === annotatedScalar(cx, at.type));
  if (!dtype || isFloatType(dtype.name) || dtype.bytes < 1 || value.kind !== "scalar" || slot.type?.kind === "bigint")
    return;
  const wrap = dtype.kind === "signed" ? BigInt.asIntN : BigInt.asUintN;
  if (!Number.isInteger(value.value) || wrap(dtype.bytes * 8, BigInt(value.value)) !== BigInt(value.value))
    refuse(at, t("The launch passes {0}, which is not a {1}.", String(value.value), dtype.name));
  if (slot.type?.kind === "integer")
    slot.type = { kind: "integer", cpp: slot.flags.has("reassigned") ? "int64_t" : dtype.name };
}

function scalarType(value: number | bigint | boolean): Type {
  const { type } = literal(value);
  return precisionOfType(type) === Precision.RoundedAwayFromTies ? floatWith(Precision.RoundedArgument) : type;
}

function argumentType(cx: Context, value: PlainArgument, at: ts.Node & { type?: ts.TypeNode }, slot: Slot): Type {
  if (value.kind === "scalar") return scalarType(value.value);
  if (value.kind === "list" && value.items.length > 0) {
    const items =
      slot.type?.kind === "array"
        ? slot.type.items
        : { node: at, flags: new Set<never>(), mutations: new Set<never>() };
    for (const item of value.items) {
      if (item.kind !== "scalar") refuseArgument(at);
      cx.hold(items, scalarType(item.value), at);
    }
    return { kind: "array", cpp: "[]", length: value.items.length, items };
  }
  if (value.kind !== "object") refuseArgument(at);
  // Bundling may put an underscore before a class's name, or a number after it.
  const className = value.className.replace(/^_|\d+$/g, "");
  if (isDataClass(className)) {
    cx.apiNames.add(className);
    return { kind: "api", name: className, cpp: qualified(className) };
  }
  const declaration = structDeclaration(cx, at.type);
  const type = recordType(cx, declaration ?? at, `${nameOf(at) || "tiling"} data`);
  for (const [name, field] of value.fields) {
    const member = declaration && memberOf(declaration, name);
    const fieldSlot = cx.slotOf(type.scope, name);
    if (!member && field.kind !== "scalar" && field.kind !== "list")
      refuse(at, t("Declare the field {0} in an interface, and give this parameter that type.", name));
    holdField(cx, type.scope, name, argumentType(cx, field, member ?? at, fieldSlot), member ?? at);
    if (member) noteScalar(cx, fieldSlot, member, field);
  }
  return type;
}
