// The ways in which a kernel gets its tiling data.
import { t } from "../../simulator/text";
import { exportedValue, fieldShapes } from "../api/signatures";
import type { Node } from "../syntax/node";
import { readCast } from "./casts";
import { hasNoConstructor } from "./class-code";
import { allFields } from "./classes";
import { defaultValue } from "./construction";
import { inScope, marked, refuse, use, type Context } from "./context";
import { typeOfDescriptor } from "./declared";
import { PRIMARY, primary, quote, unknown, UNKNOWN_NAME, within, type Expr } from "./expr";
import { expression } from "./expressions";
import { layoutCode, layoutOf, packingOf, sizeOf } from "./layout";
import { lookUp } from "./names";
import { noteFilled } from "./places";
import { BOOL, describe, FLOAT, INT64, isObject, UNKNOWN_TYPE, type CType } from "./types";

/** GET_TILING_DATA, with the struct's type or without. */
export function tilingData(cx: Context, typeNode: Node | undefined, sourceNode: Node, at: Node): Expr {
  const source = expression(cx, sourceNode);
  const type = typeNode ? typeOfDescriptor(cx, typeNode).type : defaultStruct(cx, at);
  if (source.parameter) cx.kernel.tilingSources.set(source.parameter, at);
  if (type.kind === "open" && cx.pass.choices.purpose === "import") {
    cx.pass.note(
      "tiling struct",
      t(
        "The tiling struct was not found, so its fields are taken as integers. Check the arithmetic on any that is a float.",
      ),
      at,
    );
  }
  const sample = cx.pass.choices.args?.[cx.kernel.parameterNodes.indexOf(source.parameter!)];
  return readInto(
    cx,
    undefined,
    source,
    type.kind === "open" && typeof sample === "object" && sample ? { kind: "open", sample } : type,
    at,
  );
}

/** The struct that the kernel registers, or that the host's side registers for it, or else the host's only one. */
function defaultStruct(cx: Context, node: Node): CType {
  const { globals, hostTiling } = cx.kernel.program;
  const plain = (name: string): string => name.replace(/^__tiling_of_|_/g, "").toLowerCase();
  for (const scope of [cx.scope, globals.namespace("optiling"), hostTiling]) {
    const registered = [...scope.entries.keys()].find(
      (name) => name.startsWith("__tiling_of_") && plain(name) === plain(cx.kernel.entry.name),
    );
    const structs = [...scope.entries.values()].flat().filter((entry) => entry.kind === "class");
    const name =
      scope === cx.scope
        ? "__tiling_default"
        : (registered ?? (structs.length === 1 && "name" in structs[0] ? structs[0].name : ""));
    const meaning = name ? lookUp(inScope(cx, scope), { name, node }) : undefined;
    if (meaning?.kind === "type") return meaning.declared.type;
  }
  return { kind: "open" };
}

/** Fills `target`, or a new struct, from a launch's object or from bytes in GM. */
export function readInto(cx: Context, target: Expr | undefined, source: Expr, type: CType, at: Node): Expr {
  if (!isObject(type) && type.kind !== "unknown")
    refuse(cx, at, t("{0} cannot be read as tiling data.", describe(type)));
  if (
    type.kind === "class" &&
    !target &&
    type.instance.constructors.some(({ parameters }) => parameters.length > 0) &&
    !hasNoConstructor(type.instance) &&
    type.instance.constructors.every(({ parameters }) => parameters.length > 0)
  ) {
    refuse(cx, at, t("{0} cannot be read as tiling data.", describe(type)));
  }
  noteTilingRead(cx, source, type);
  noteFilled(cx, type);
  if (cx.pass.choices.purpose === "static")
    return target
      ? primary(forgotten(cx, within(target, PRIMARY), type).join(", "), type, { hasEffect: true })
      : unknown(type);
  const layout = layoutOf(cx, type);
  const packing = packingOf(type) === 8 ? "" : `, ${packingOf(type)}`;
  const name =
    layout &&
    cx.pass.once(cx.pass, `layout ${describe(type)}`, () => {
      const claimed = cx.pass.output.claim(`${describe(type).replace(/<.*/, "")}Layout`);
      const code = layoutCode(cx, layout);
      cx.pass.output.add(claimed, "constants", () => `const ${claimed} = ${code} as const;`);
      return claimed;
    });
  const object = type.kind === "open" ? "{} as Record<string, number>" : (target ?? defaultValue(cx, type, at)!).code;
  return primary(
    marked(
      cx,
      at,
      `${use(cx, "readTiling")}(${type.kind === "open" && target ? target.code : object}, ${source.code}${name ? `, ${name}${packing}` : ""})`,
    ),
    type,
    { hasEffect: true },
  );
}

/** Assignments that make every field unknown to the static read. */
function forgotten(cx: Context, object: string, type: CType): string[] {
  const names =
    type.kind === "class"
      ? allFields(cx, type.instance).map(({ spelled }) => spelled)
      : "name" in type
        ? [...fieldShapes(type.name).keys()]
        : [];
  return [UNKNOWN_NAME, ...names.map((name) => `${object}.${name} = ${UNKNOWN_NAME}`)];
}

/** `*p` for a `__gm__ Tiling* p`. It is a copy, so it can only be read. */
export function structInGlobalMemory(cx: Context, pointer: Expr, type: CType, at: Node): Expr {
  return { ...readInto(cx, undefined, pointer, type, at), hasEffect: pointer.hasEffect, place: { isConst: true } };
}

export function noteTilingRead({ kernel }: Context, { parameter }: Expr, type: CType): void {
  if (parameter)
    kernel.tilingReads.set(parameter, { type, count: (kernel.tilingReads.get(parameter)?.count ?? 0) + 1 });
}

/** The struct that a parameter is read as, if it is used for nothing else. */
export function tilingTypeOf({ kernel }: Context, parameter: Node | undefined): CType | undefined {
  const reads = parameter && kernel.tilingReads.get(parameter);
  return reads && reads.count >= (kernel.parameterUses.get(parameter) ?? 0) ? reads.type : undefined;
}

/** A field of a tiling struct whose definition was not found takes its type from the launch's value. */
export function openField(cx: Context, object: Expr, sample: object | undefined, name: string, at: Node): Expr {
  cx.kernel.openFields.add(name);
  if (cx.pass.choices.purpose === "static") return unknown(UNKNOWN_TYPE);
  const given = sample && (sample as Record<string, unknown>)[name];
  const type = typeOfSample(given);
  const field = `${within(object, PRIMARY)}.${name}`;
  const isSmall = type.kind === "int" && !(Number(given) < 0 || Number(given) >= 2 ** 31);
  const checked =
    cx.pass.choices.purpose === "run"
      ? marked(cx, at, `${use(cx, "assigned")}(${field}, ${quote(at.text.slice(0, 60))})`)
      : field;
  return primary(type.kind === "float" ? `${use(cx, "f32")}(${checked})` : checked, type, {
    range: isSmall ? [0, 2 ** 31 - 1] : undefined,
    isGuessed: true,
    place: { isConst: true },
  });
}

/** Follows the integers whose type was guessed through arithmetic. */
export function withGuess(result: Expr, operator: string, operands: Expr[]): Expr {
  const guessed = operands.filter(({ isGuessed, fromGuess }) => isGuessed || fromGuess);
  // The other operators take no floats, which settles the question.
  if (result.type.kind !== "int" || guessed.length === 0 || !"+-*/".includes(operator)) return result;
  const isQuotient = operator === "/" || guessed.some(({ fromGuess }) => fromGuess === "quotient");
  return { ...result, fromGuess: isQuotient ? "quotient" : "integer" };
}

/** For a value that is about to be used as a fraction. An import has warned of its guesses already. */
export function checkNotGuessed(cx: Context, { fromGuess }: Expr, at: Node): void {
  if (fromGuess !== "quotient" || cx.pass.choices.purpose !== "run") return;
  refuse(
    cx,
    at,
    t(
      "The tiling struct was not found, so it is not known whether this divides integers or floats. Put the header that defines it beside this file.",
    ),
  );
}

function typeOfSample(given: unknown): CType {
  if (typeof given === "boolean") return BOOL;
  if (Array.isArray(given))
    return {
      kind: "array",
      of: given.every((item) => typeOfSample(item).kind === "int")
        ? INT64
        : typeOfSample(given.find((item) => !Number.isInteger(item))),
      length: given.length,
    };
  if (typeof given !== "object" || given === null)
    return typeof given === "number" && !Number.isInteger(given) ? FLOAT : INT64;
  const name = given.constructor?.name?.replace(/^_+|\d+$/g, "") ?? "";
  return exportedValue(name) === given.constructor ? { kind: "api", name, args: [] } : { kind: "open", sample: given };
}

/**
 * The usual way to copy tiling data by hand: a pointer to the struct's words, a pointer to GM's, and a loop over all
 * of them. `nodes[index]` is the first of those three statements.
 */
export function copyOfTilingWords(cx: Context, nodes: Node[], index: number): string[] | undefined {
  const loop = nodes[index + 2];
  if (loop?.type !== "for_statement" || !loop.get("condition")?.text.includes("sizeof")) return undefined;
  const pointers = nodes.slice(index, index + 2).map((node) => {
    const declarator =
      node.type === "declaration" && node.all("declarator").length === 1 ? node.get("declarator") : undefined;
    const cast = declarator?.get("value") && readCast(declarator.get("value")!);
    return cast && { name: declarator!.get("declarator")!.tokens.at(-1)!.text, ...cast };
  });
  const [from, to] = [true, false].map((isGlobal) =>
    pointers.find((pointer) => pointer?.type.says("__gm__") === isGlobal),
  );
  if (!from || !to) return undefined;
  const words = loop.tokens
    .map(({ text }) => text)
    .join(" ")
    .replace(/\+\+ (\w+)/g, "$1 ++")
    .replace(/\* \( (\w+) \+ (\w+) \)/g, "$1 [ $2 ]");
  const form =
    /^for \( [\w ]+ (\w+) = 0 ; \1 < [^;]+ ; \1 \+\+ (?:, (\w+) \+\+ )?\) (?:\{ )?(\* \w+|\w+ \[ \1 \]) = (\w+) \[ \1 \] ;(?: \})?$/.exec(
      words,
    );
  if (
    !form ||
    form[4] !== from.name ||
    form[3] !== (form[2] ? `* ${to.name}` : `${to.name} [ ${form[1]} ]`) ||
    (form[2] ?? to.name) !== to.name
  )
    return undefined;
  const [word, otherWord] = [from, to].map(({ type }) => typeOfDescriptor(cx, type).type);
  const target = expression(cx, to.operand);
  if (
    target.type.kind !== "pointer" ||
    !isObject(target.type.to) ||
    word.kind !== "gm" ||
    otherWord.kind !== "pointer" ||
    describe(word.to) !== describe(otherWord.to)
  )
    return undefined;
  // Where the struct's size is not known, the count must at least be written as that size in words.
  const count = loop.get("condition")!.get("right")!;
  const struct = target.type.to;
  const spelled = /^sizeof ?\(([\w:]*::)?(\w+)\) ?\/ ?sizeof ?\((\w+)\)$/.exec(count.text);
  const isWhole = layoutOf(cx, struct)
    ? Number(expression(cx, count).value) * sizeOf(cx, word.to, loop) === sizeOf(cx, struct, loop)
    : spelled?.[2] === describe(struct) && spelled[3] === describe(word.to);
  return isWhole
    ? [`${readInto(cx, target, expression(cx, from.operand), struct, loop.get("condition")!).code};`]
    : undefined;
}
