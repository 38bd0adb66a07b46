// A parameter that holds a list of tensors points to a table of their addresses. Kernels read that table by hand,
// all in the same four statements, which ListTensorDesc stands for.
import type { Node } from "../syntax/node";
import { readCast } from "./casts";
import { marked, use, type Context } from "./context";
import { dtypeCode, typeOfDescriptor } from "./declared";
import { argumentList, primary } from "./expr";
import { expression } from "./expressions";

const WORDS = "__gm__ uint64_t \\*";
const LOOKUP = new RegExp(
  [
    `^${WORDS} (?<table>\\w+) = reinterpret_cast < ${WORDS} > \\( \\w+ \\) ;`,
    "uint64_t (?<offset>\\w+) = \\* \\k<table> ;",
    `${WORDS} (?<first>\\w+) = \\k<table> \\+ \\( \\k<offset> >> 3 \\) ;`,
    "return reinterpret_cast < __gm__ \\w+ \\* > \\( \\* \\( \\k<first> \\+ \\w+ \\) \\) ;$",
  ].join(" "),
);

/** The translation of `statements`, if they are all of such a look-up. */
export function lookUpInTensorList(cx: Context, statements: Node[]): string[] | undefined {
  if (statements.length !== 4 || statements[3].type !== "return_statement") return undefined;
  if (!LOOKUP.test(statements.flatMap(({ tokens }) => tokens.map(({ text }) => text)).join(" "))) return undefined;
  const list = expression(cx, readCast(statements[0].get("declarator")!.get("value")!)!.operand);
  const result = readCast(statements[3].children[0])!;
  const index = expression(cx, result.operand.get("argument")!.children[0].get("right")!);
  const { type } = typeOfDescriptor(cx, result.type);
  if (type.kind !== "gm") return undefined;
  const args = argumentList([primary(dtypeCode(cx, type.to, result.type), type), index]);
  return [
    marked(cx, statements[3], `return new ${use(cx, "ListTensorDesc")}(${list.code} as never).GetDataPtr(${args});`),
  ];
}
