// From the syntax of a declaration to its type, and from a type to its TypeScript spelling.
import { t } from "../../simulator/text";
import { apiAnnotation, apiTypeMadeByCall } from "../api/names";
import { anonymousName } from "../program/collect";
import { isName, readDeclarator, type Declarator } from "../syntax/declarators";
import { ON_CHIP_SPACES } from "../syntax/grammar-text";
import type { Node } from "../syntax/node";
import { unreadable } from "../syntax/parser";
import { className } from "./class-code";
import { BoundScope, inScope, QuietStop, refuse, use, type Context } from "./context";
import type { Expr } from "./expr";
import { expression } from "./expressions";
import { lookUp, meaningOf, type Meaning } from "./names";
import { builtInType, describe, isObject, UNKNOWN_TYPE, type CType, type Declared } from "./types";

const LONGEST_ARRAY = 1 << 20;

export function plain(type: CType): Declared {
  return { type, isConst: false, isReference: false };
}

export function isAuto(specifiers: Node): boolean {
  return specifiers.get("type")?.type === "placeholder_type_specifier";
}

/** `specifiers` holds the base type and its qualifiers. `deduced` stands for `auto`. */
export function declaredBy(cx: Context, specifiers: Node, { steps }: Declarator, deduced?: CType): Declared {
  const typeNode = specifiers.get("type");
  if (!typeNode || typeNode.hasError) throw unreadable(specifiers);
  const space = ON_CHIP_SPACES.find((word) => specifiers.says(word));
  if (space) refuse(cx, specifiers, t("Raw {0} pointers cannot be translated.", space));
  let declared = deduced ? plain(deduced) : typeOfSpecifier(cx, typeNode);
  if (specifiers.says("const") || specifiers.says("constexpr")) declared = { ...declared, isConst: true };
  let isGlobal = specifiers.says("__gm__") || typeNode.says("__gm__");
  for (const { kind, node } of steps) {
    const { type } = declared;
    if (kind === "reference") declared = { ...declared, isReference: true };
    else if (kind === "array")
      declared = { ...declared, type: { kind, of: type, length: lengthOf(cx, node.get("size")) } };
    else if (kind === "function") refuse(cx, node, t("Pointers to functions cannot be translated."));
    else {
      declared = {
        type: { kind: isGlobal ? "gm" : "pointer", to: type },
        isConst: node.says("const"),
        isReference: false,
      };
      isGlobal = node.says("__gm__");
    }
  }
  return declared;
}

function lengthOf(cx: Context, size: Node | undefined): number | undefined {
  if (!size) return undefined;
  const { value } = expression(inScope(cx, cx.scope), size);
  if (value === undefined && cx.pass.choices.purpose === "static") throw new QuietStop();
  if (typeof value === "bigint" && value >= 0 && value <= LONGEST_ARRAY) return Number(value);
  return refuse(cx, size, t("The length of an array must be a constant of at most {0}.", LONGEST_ARRAY));
}

/** The type of a cast, a `sizeof` or a template argument. */
export function typeOfDescriptor(cx: Context, node: Node): Declared {
  return declaredBy(cx, node, readDeclarator(node.get("declarator")));
}

export function typeOfSpecifier(cx: Context, node: Node): Declared {
  if (node.type === "primitive_type" || node.type === "sized_type_specifier") {
    const type = builtInType(node.tokens.map(({ text }) => text).join(" "));
    if (type) return plain(type);
  }
  if (node.type === "decltype") return typeOfOperand(cx, node.children[0]);
  const isTagged = /^(class|struct|union|enum)_specifier$/.test(node.type);
  const name = isTagged ? node.get("name") : node;
  const meaning = !name
    ? lookUp(cx, { name: anonymousName(node), node })
    : isName(name)
      ? meaningOf(cx, name)
      : undefined;
  return (
    (meaning && asType(cx, meaning, node)) ??
    refuse(cx, node, t("{0} cannot be translated as a type.", node.text.slice(0, 60)))
  );
}

/** `decltype` gives a variable's type as declared, and a reference for any other place but a member. */
function typeOfOperand(cx: Context, operand: Node): Declared {
  const { type, place } = unevaluated(cx, operand);
  const meaning = isName(operand) ? meaningOf(cx, operand) : undefined;
  const isReference = meaning
    ? meaning.kind === "value" && !!meaning.isReference
    : !!place && operand.type !== "field_expression";
  return { ...plain(type), isReference };
}

export function asType(cx: Context, meaning: Meaning, node: Node): Declared | undefined {
  if (meaning.kind === "stopped") throw new QuietStop();
  if (meaning.kind === "unknown") return plain(UNKNOWN_TYPE);
  const made = meaning.kind === "functions" && meaning.entries.length === 0 && apiTypeMadeByCall(cx, meaning, node);
  return made ? plain(made) : meaning.kind === "type" ? meaning.declared : undefined;
}

/** An operand of `sizeof` or `decltype`, of which only the type matters. */
export function unevaluated(cx: Context, node: Node): Expr {
  let scope = cx.scope;
  while (scope.parent && !(scope instanceof BoundScope && scope.owner)) scope = scope.parent;
  return expression(
    { ...cx, frame: { self: scope instanceof BoundScope ? scope.owner : undefined, writes: new Set() } },
    node,
  );
}

/** The data type, as a value and as a type argument. A bool takes one byte. */
export function dtypeCode(cx: Context, type: CType, node: Node): string {
  if (type.kind === "int" || type.kind === "float") return use(cx, type.name);
  if (type.kind === "bool" || type.kind === "void") return use(cx, "uint8_t");
  if (type.kind === "enum") return use(cx, type.base.name);
  if (type.kind === "unknown") return "UNKNOWN";
  return refuse(cx, node, t("Memory that holds elements of type {0} cannot be translated.", describe(type)));
}

export function annotation(cx: Context, type: CType, node: Node): string {
  switch (type.kind) {
    case "int":
    case "float":
    case "enum":
      return "number";
    case "bool":
      return "boolean";
    case "void":
    case "string":
    case "null":
      return type.kind;
    case "gm": {
      const isBytes = isObject(type.to) || type.to.kind === "void" || describe(type.to) === "uint8_t";
      return isBytes ? use(cx, "GM_ADDR") : `${use(cx, "GlobalPointer")}<${dtypeCode(cx, type.to, node)}>`;
    }
    case "pointer":
      if (describe(type.to) === "int8_t" || type.to.kind === "void") return "any";
      return isObject(type.to)
        ? annotation(cx, type.to, node)
        : `${use(cx, "Pointer")}<${annotation(cx, type.to, node)}>`;
    case "array":
      return `${annotation(cx, type.of, node)}[]`;
    case "class":
      return className(cx, type.instance);
    case "api":
    case "params":
      return apiAnnotation(cx, type, node);
    case "open":
      return "Record<string, number>";
    default:
      return "any";
  }
}
