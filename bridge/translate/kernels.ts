// A `__global__` function becomes `kernel.vector(…)`, `kernel.cube(…)` or `kernel.mix(…)`.
import { DType } from "../../simulator/numeric/dtype";
import { t } from "../../simulator/text";
import { tokenize } from "../preprocess/lexer";
import { BUILT_IN, DATA_TYPE_NUMBERS } from "../preprocess/predefined";
import type { CppProgram } from "../program/load";
import type { FunctionEntry } from "../program/scope";
import type { Node } from "../syntax/node";
import {
  attempt,
  BoundScope,
  inScope,
  localName,
  marked,
  refuse,
  use,
  type Context,
  type KernelState,
  type Pass,
} from "./context";
import { convert } from "./conversions";
import { annotation, plain } from "./declared";
import { primary } from "./expr";
import { bindParameters, bodyOf } from "./functions";
import { hostInstances } from "./host-instances";
import { definitionOf, parametersOf, type Parameter } from "./overloads";
import { blockLines, guarded } from "./statements";
import { bindTemplate, isTypeParameter, parameterName, templateArgument } from "./templates";
import { readInto, tilingTypeOf } from "./tiling";
import {
  describe,
  describeArgument,
  DOUBLE,
  INT64,
  isObject,
  UINT8,
  UNKNOWN_TYPE,
  VOID,
  type CType,
  type TemplateArgument,
} from "./types";

export interface KernelBody {
  state: KernelState;
  /** TypeScript's parameters, and the names alone. */
  parameters: string[];
  names: string[];
  lines: string[];
  /** For a launch file: each parameter, and the struct that it is read as if it holds tiling data. */
  described: (Parameter & { tiling?: CType })[];
  templateArgs: TemplateArgument[];
  cx: Context;
}

export function translateKernelBody(pass: Pass, program: CppProgram, entry: FunctionEntry): KernelBody {
  const state: KernelState = {
    entry,
    program,
    groups: new Set(),
    parameterNodes: [],
    parameterUses: new Map(),
    tilingReads: new Map(),
    tilingSources: new Map(),
    openFields: new Set(),
    tilingKeys: [],
    elementTypes: new Map(),
    undefinedMacros: new Set(),
  };
  const outer: Context = { pass, kernel: state, scope: entry.scope };
  const at = entry.declarator.name!;
  pass.placeOf(at);
  const body: KernelBody = { state, parameters: [], names: [], lines: [], described: [], templateArgs: [], cx: outer };
  body.lines = guarded(outer, at, () => {
    const binding =
      entry.template &&
      bindTemplate(outer, entry.template, kernelTemplateArguments(outer, entry.template, at), entry.scope, at);
    const declared = { entry, scope: binding?.scope ?? entry.scope, args: (body.templateArgs = binding?.args ?? []) };
    const definition = definitionOf(
      outer,
      { ...declared, parameters: parametersOf(inScope(outer, declared.scope), entry.parameters) },
      at,
    );
    const scope = new BoundScope(definition.scope);
    scope.boundary = "function";
    const cx: Context = { ...inScope(outer, scope), frame: { writes: new Set(), isKernel: true, result: plain(VOID) } };
    const { parameters } = definition;
    state.parameterNodes = parameters.map(({ name }) => name);
    const bound = bindParameters(cx, parameters);
    const received = parameters.map((parameter, index) => receive(cx, parameter, bound.names[index], index));
    const lines = blockLines(cx, bodyOf(cx, definition)!);
    const spelled = bound.spell();
    body.names = received.map(({ name }, index) => name ?? bound.names[index]);
    body.parameters = received.map(({ name, type }, index) => (name ? `${name}: ${type}` : spelled[index]));
    body.described = parameters.map((parameter) => ({
      ...parameter,
      tiling: tilingTypeOf(cx, parameter.name) ?? state.tilingReads.get(parameter.name!)?.type,
    }));
    return [...received.flatMap(({ lines }) => lines), ...bound.prologue, ...lines];
  });
  return body;
}

/** Turns what a launch passes into the parameter's C++ type. `name` is given if TypeScript's parameter is another variable. */
function receive(
  cx: Context,
  { node, declared: { type } }: Parameter,
  variable: string,
  index: number,
): { name?: string; type?: string; lines: string[] } {
  const { purpose, args } = cx.pass.choices;
  if (type.kind === "pointer")
    refuse(cx, node, t("A kernel's pointer parameter must be a __gm__ pointer or a GM_ADDR."));
  if (type.kind === "gm") {
    const orNull = purpose === "run" && (args?.[index] ?? null) === null ? `${use(cx, "nullAddress")}()` : undefined;
    const typed = (code: string): string =>
      convert(cx, primary(code, { kind: "gm", to: UINT8 }), type, node, true).code;
    if (typed(variable) === variable) return { lines: orNull ? [`${variable} = ${orNull};`] : [] };
    const name = localName(cx, `${variable}Address`);
    const keyword = cx.pass.facts.has("assigned", cx.kernel.parameterNodes[index]) ? "let" : "const";
    return { name, type: use(cx, "GM_ADDR"), lines: [`${keyword} ${variable} = ${typed(orNull ?? name)};`] };
  }
  if (isObject(type)) {
    const name = localName(cx, `${variable}Argument`);
    return {
      name,
      type: `${use(cx, "TilingSource")}<${annotation(cx, type, node)}>`,
      lines: [`const ${variable} = ${readInto(cx, undefined, primary(name, type), type, node).code};`],
    };
  }
  if (type.kind === "float" && purpose !== "static")
    return {
      lines: type.bits === 64 ? [] : [`${variable} = ${convert(cx, primary(variable, DOUBLE), type, node).code};`],
    };
  if (purpose !== "run") return { lines: [] };
  const checked =
    type.kind === "bool"
      ? `Boolean(${variable})`
      : `${use(cx, "narrow")}(${use(cx, describe(type.kind === "enum" ? type.base : type.kind === "int" ? type : INT64))}, ${variable})`;
  return { lines: [`${variable} = ${marked(cx, node, checked)};`] };
}

/** The launch's, or else those of the file's own `kernel<…><<<…>>>`. */
function kernelTemplateArguments(cx: Context, parameters: Node[], at: Node): TemplateArgument[] {
  const { templateArgs, purpose } = cx.pass.choices;
  if (templateArgs?.length) return templateArgs.map((given) => givenArgument(cx, given, at));
  const uses = hostInstances(cx, cx.kernel.entry);
  const possible = uses.filter(({ isDead }) => !isDead);
  if (possible.length === 1) return possible[0].args;
  const assumed = purpose === "import" ? (uses[0]?.args ?? selectedArguments(cx, parameters, at)) : undefined;
  if (assumed) {
    cx.kernel.assumesTemplate = true;
    const chosen = assumed.map(describeArgument).join(", ");
    if (uses.length !== 1)
      cx.pass.note(
        at.text,
        t("{0} is translated for the template arguments {1}. Choose others with --template-arg.", at.text, chosen),
        at,
      );
    return assumed;
  }
  if (purpose === "static") return parameters.map(() => ({ type: UNKNOWN_TYPE }));
  const missing = parameters.filter(({ type }) => !type.startsWith("optional"));
  if (missing.length === 0) return [];
  const names = missing
    .map((parameter) => `${isTypeParameter(parameter) ? "typename " : ""}${parameterName(parameter)}`)
    .join(", ");
  return refuse(
    cx,
    at,
    t(
      "{0} is a template of {1}. Give its arguments in the launch's templateArgs, or with --template-arg.",
      at.text,
      names,
    ),
  );
}

function givenArgument(cx: Context, given: unknown, at: Node): TemplateArgument {
  const text =
    given instanceof DType
      ? given.name
      : typeof given === "bigint"
        ? `${given}${given < 0 ? "LL" : "ULL"}`
        : String(given);
  const [node] = cx.kernel.program.syntax.templateArguments(tokenize(BUILT_IN, text));
  if (!node) refuse(cx, at, t("{0} cannot be translated as a value.", text));
  return templateArgument(cx, node);
}

/** The first set that the kernel's ASCENDC_TPL_SEL lists. It names a type by the framework's constant, as C_DT_FLOAT16. */
function selectedArguments(cx: Context, parameters: Node[], at: Node): TemplateArgument[] | undefined {
  const { selection } = cx.kernel.program.preprocessed;
  if (selection?.length !== parameters.length) return undefined;
  const typeNamed = (text: string): string | undefined =>
    Object.keys(DATA_TYPE_NUMBERS).find((type) => `C_${DATA_TYPE_NUMBERS[type][0]}` === text);
  return attempt(() => selection.map((text) => givenArgument(cx, typeNamed(text) ?? text, at)));
}

export type KernelKind = "vector" | "cube" | "mix" | "mix 1:1";

/** What the source says in so many words. */
export function statedKind({ entry, taskType }: Pick<KernelState, "entry" | "taskType">): KernelKind | undefined {
  const mix = /__mix__ ?\( ?(\d) ?, ?(\d)/.exec(
    entry.node.tokens
      .slice(0, 40)
      .map(({ text }) => text)
      .join(""),
  );
  const [cubes, vectors] = mix ? [mix[1], mix[2]] : (/MIX_AIC_(\d)_(\d)/.exec(taskType ?? "")?.slice(1) ?? []);
  if (cubes) return cubes === "0" ? "vector" : vectors === "0" ? "cube" : vectors === "1" ? "mix 1:1" : "mix";
  if (entry.node.says("__vector__") || /AIV/.test(taskType ?? "")) return "vector";
  return entry.node.says("__cube__") || /AIC_ONLY/.test(taskType ?? "") ? "cube" : undefined;
}

/** Where the source does not say, the compiler goes by the calls that the kernel makes. */
export function kindOf(states: KernelState[]): KernelKind {
  const stated = states.map(statedKind).find(Boolean);
  if (stated && !states.some((state) => state.hasOtherTaskTypes)) return stated;
  const calls = (group: string): boolean => states.some(({ groups }) => groups.has(group));
  if (!calls("Cube") && !calls("Matmul")) return states.some((state) => state.hasOtherTaskTypes) ? "mix" : "vector";
  const isCubeOnly = calls("Matmul")
    ? states[0].program.preprocessed.macros.has("ASCENDC_CUBE_ONLY")
    : !calls("Vector") && !calls("Library") && !calls("both cores");
  return isCubeOnly ? "cube" : "mix";
}
