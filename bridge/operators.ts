// C++'s binary operators, for the preprocessor and the translator alike.
export { foldIntegers } from "../simulator/api/cpp/integers";

/** How tightly each binds. JavaScript ranks them in the same order. */
export const BINDING: ReadonlyMap<string, number> = new Map(
  ["||", "&&", "|", "^", "&", "== !=", "< <= > >=", "<< >>", "+ -", "* / %"].flatMap((group, index) =>
    group.split(" ").map((operator) => [operator, index + 4] as const),
  ),
);

export function isComparison(operator: string): boolean {
  return ["==", "!=", "<", "<=", ">", ">="].includes(operator);
}

export function foldComparison(operator: string, a: bigint | number, b: bigint | number): boolean {
  if (operator === "==" || operator === "!=") return (a === b) === (operator === "==");
  return operator === "<" ? a < b : operator === "<=" ? a <= b : operator === ">" ? a > b : a >= b;
}
