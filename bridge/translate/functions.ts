// One TypeScript function or method for each instance of a C++ one that is called.
import { t } from "../../simulator/text";
import { overloadsOf } from "../api/signatures";
import type { Node } from "../syntax/node";
import { unreadable } from "../syntax/parser";
import { className, memberInitialisers, soleConstructor } from "./class-code";
import { memberName } from "./classes";
import { commentsAbove } from "./comments";
import { BoundScope, inScope, localName, refuse, use, type Context, type Frame } from "./context";
import { annotation, declaredBy, isAuto, plain, typeOfDescriptor } from "./declared";
import { ASSIGNMENT, type Expr } from "./expr";
import { braced, listed } from "./output";
import { definitionOf, parametersOf, resultDeclarator, type Candidate, type Parameter } from "./overloads";
import { variableNamed } from "./places";
import { blockLines } from "./statements";
import { tilingTypeOf } from "./tiling";
import { describeArgument, isObject, VOID, type Declared } from "./types";

const SYMBOL_NAMES: Record<string, string> = {
  "+": "Plus",
  "-": "Minus",
  "*": "Times",
  "/": "Over",
  "=": "Equals",
  "<": "Less",
  ">": "Greater",
  "!": "Not",
  "[": "Index",
  "(": "Call",
};

export interface FunctionInstance {
  name: string;
  /** Those of its definition. */
  parameters: Parameter[];
  frame: Frame;
  isMethod: boolean;
}

export function isConstructor({ entry, owner }: Candidate): boolean {
  return entry.name === owner?.entry.name;
}

export function isBoxed(cx: Context, { name, declared }: Parameter): boolean {
  return declared.isReference && !isObject(declared.type) && cx.pass.facts.has("boxed", name);
}

/** Nothing for `auto`, which the first `return` settles. */
export function declaredResult(cx: Context, { entry, scope }: Candidate): Declared | undefined {
  const trailing = entry.declarator.steps.at(-1)!.node.find("trailing_return_type");
  if (trailing) return typeOfDescriptor(cx, trailing.children[0]);
  if (!entry.node.get("type")) return plain(VOID);
  if (entry.node.get("type")!.text.replaceAll(" ", "") === "decltype(auto)")
    refuse(cx, entry.node.get("type")!, t("The type of {0} cannot be deduced.", entry.name));
  return isAuto(entry.node) ? undefined : declaredBy(inScope(cx, scope), entry.node, resultDeclarator(entry));
}

export function bodyOf(cx: Context, { entry }: Candidate): Node | undefined {
  const body = entry.node.get("body");
  if (entry.node.hasError) throw unreadable(entry.node);
  return body && cx.kernel.program.syntax.body(body);
}

export function instantiate(outer: Context, declared: Candidate, at: Node): FunctionInstance {
  const { owner, args, entry } = declared;
  const isMethod = !!owner && !entry.node.says("static");
  if (isMethod) className(outer, owner);
  // The prelude gives such a function its C++ types and lets it make constants, and "ascendc" has it to call.
  if (entry.scope === outer.kernel.program.prelude && overloadsOf(entry.name)) {
    return {
      name: use(outer, entry.name),
      parameters: declared.parameters,
      frame: { writes: new Set(), result: declaredResult(outer, declared) },
      isMethod,
    };
  }
  const known = outer.pass.memo<FunctionInstance>(entry);
  const key = args.map(describeArgument).join(", ");
  if (known.has(key)) return known.get(key)!;
  if (["__simd_vf__", "__simt_vf__"].some((word) => entry.node.says(word)))
    refuse(outer, at, t("Register-level and SIMT functions cannot be translated."));
  const definition = definitionOf(outer, declared, at);
  const body = bodyOf(outer, definition);
  const scope = new BoundScope(definition.scope);
  scope.boundary = "function";
  const frame: Frame = { self: isMethod ? owner : undefined, writes: new Set() };
  const cx: Context = { ...inScope(outer, scope), frame };
  const isNative = isConstructor(declared) && soleConstructor(owner!) === entry;
  const wanted = isConstructor(declared)
    ? "construct"
    : entry.name
        .replace(/^~.*/, "destroy")
        .replace(
          /^operator(\W+)$/,
          (_, symbols: string) => `operator${[...symbols].map((symbol) => SYMBOL_NAMES[symbol] ?? "").join("")}`,
        );
  const name = isNative ? "constructor" : isMethod ? memberName(owner, wanted, key) : cx.pass.output.claim(wanted, key);
  const instance: FunctionInstance = { name, parameters: definition.parameters, frame, isMethod };
  const bound = bindParameters(cx, definition.parameters);
  frame.result = declaredResult(cx, definition);
  frame.returnsThis = isConstructor(declared) && !isNative;
  known.set(key, instance);
  const lines = cx.pass.nested(at, () => [
    ...(isConstructor(declared)
      ? memberInitialisers(cx, owner!, definition.entry.node.find("field_initializer_list"), isNative)
      : []),
    ...bound.prologue,
    ...(body ? blockLines(cx, body) : []),
    ...(frame.returnsThis ? ["return this;"] : []),
  ]);
  const result = isNative
    ? ""
    : frame.returnsThis
      ? ": this"
      : `: ${annotation(cx, (frame.result ??= plain(VOID)).type, at)}`;
  const head = listed(isMethod ? name : `function ${name}`, bound.spell());
  const comments = [...new Set([entry, definition.entry])].flatMap(({ node }) => commentsAbove(node, node.get("body")));
  const text = [...comments, braced(`${head}${result}`, lines)].join("\n");
  if (isMethod) owner.methods.push({ order: isNative ? -1 : entry.node.first, text });
  else cx.pass.output.add(name, "functions", () => text);
  return instance;
}

/** Declares the parameters in `cx.scope`. Spell them only after the body, which shows the ones that hold tiling data. */
export function bindParameters(
  cx: Context,
  parameters: Parameter[],
): { prologue: string[]; spell(): string[]; names: string[] } {
  const prologue: string[] = [];
  const names = parameters.map((parameter, index) => {
    const { name: node, declared } = parameter;
    const { type, isReference, isConst } = declared;
    const name = localName(cx, node?.text ?? `_${index}`);
    if (!node) return name;
    const needsOwnBox = !isReference && !isObject(type) && cx.pass.facts.has("boxed", node);
    const box = needsOwnBox ? localName(cx, `${name}Box`) : name;
    if (needsOwnBox) prologue.push(`const ${box} = { value: ${name} };`);
    const place = {
      declaration: node,
      isIndirect: isReference ? isBoxed(cx, parameter) : type.kind === "array",
      isReferenceParameter: isReference && !isConst && !isObject(type),
    };
    const expr = variableNamed(box, type, place, needsOwnBox || isBoxed(cx, parameter));
    (cx.scope as BoundScope).bound.set(node.text, {
      kind: "value",
      expr: {
        ...expr,
        parameter: type.kind === "gm" ? node : undefined,
        isDecayed: type.kind === "array" && !isReference,
      },
      isLocal: true,
      isReference,
    });
    return name;
  });
  const spell = (): string[] =>
    parameters.map((parameter, index) => {
      const tiling = tilingTypeOf(cx, parameter.name);
      const type = annotation(cx, tiling ?? parameter.declared.type, parameter.node);
      return `${names[index]}: ${tiling ? `${use(cx, "TilingSource")}<${type}>` : isBoxed(cx, parameter) ? `${use(cx, "Ref")}<${type}>` : type}`;
    });
  return { prologue, spell, names };
}

/** An arrow function shares its variables, so only captures by reference can be translated. */
export function lambda(outer: Context, node: Node): Expr {
  const captures = node
    .get("captures")!
    .text.replace(/[[\] ]/g, "")
    .split(",");
  if (
    !outer.frame ||
    outer.frame.isEvaluating ||
    node.get("template_parameters") ||
    captures.some((capture) => !/^(&\w*|this|)$/.test(capture))
  ) {
    refuse(outer, node, t("Only a lambda that captures by reference can be translated."));
  }
  const scope = new BoundScope(outer.scope);
  scope.boundary = "function";
  const trailing = node.get("declarator")?.find("trailing_return_type");
  const frame: Frame = {
    self: outer.frame.self,
    writes: new Set(),
    isLambda: true,
    result: trailing && typeOfDescriptor(outer, trailing.children[0]),
  };
  const cx: Context = { ...inScope(outer, scope), frame };
  const parameters = parametersOf(cx, node.get("declarator")?.get("parameters")?.children ?? []);
  const bound = bindParameters(cx, parameters);
  const lines = [...bound.prologue, ...blockLines(cx, node.get("body")!)];
  frame.result ??= plain(VOID);
  const code = braced(`(${bound.spell().join(", ")}): ${annotation(cx, frame.result.type, node)} =>`, lines);
  // Each lambda has a type of its own.
  const names = cx.pass.memo<true>(lambda);
  const name = `lambda${names.size + 1}`;
  names.set(name, true);
  return {
    code,
    binding: ASSIGNMENT,
    type: { kind: "lambda", instance: { name, parameters, frame, isMethod: false } },
  };
}
