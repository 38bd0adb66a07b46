// Evaluates the expression of an #if, in 64-bit arithmetic.
import type { Limits } from "../../simulator/limits";
import { SourceFault } from "../../simulator/loader/compiled-module";
import type { Location } from "../../simulator/machine/sites";
import { t } from "../../simulator/text";
import { nestingFault } from "../faults";
import { BINDING, foldComparison, foldIntegers, isComparison } from "../operators";
import { parseInteger, unquote } from "./literals";
import { FRAMEWORK_CONSTANTS } from "./predefined";
import { closerOf, type Token } from "./tokens";

interface Value {
  value: bigint;
  isUnsigned: boolean;
}

function valueOf(value: bigint | boolean, isUnsigned = false): Value {
  return { value: isUnsigned ? BigInt.asUintN(64, BigInt(value)) : BigInt.asIntN(64, BigInt(value)), isUnsigned };
}

/** `tokens` have had their macros expanded. `onUndefined` hears of each name that counts as 0 and matters. */
export function evaluateCondition(
  tokens: Token[],
  place: Location,
  limits: Limits,
  onUndefined: (name: Token) => void,
): boolean {
  let [next, depth] = [0, 0];
  const malformed = (): SourceFault => new SourceFault(t("This condition is not a whole-number expression."), place);
  const expect = (text: string): void => {
    if (tokens[next++]?.text !== text) throw malformed();
  };

  function operand(isLive: boolean): Value {
    const token = tokens[next++];
    if (!token) throw malformed();
    if (token.text === "(") {
      const inner = expression(0, isLive);
      expect(")");
      return inner;
    }
    if (["!", "-", "+", "~"].includes(token.text)) {
      const { value, isUnsigned } = expression(Infinity, isLive);
      return token.text === "!"
        ? valueOf(!value)
        : valueOf({ "-": -value, "~": ~value }[token.text] ?? value, isUnsigned);
    }
    if (token.kind === "character") return valueOf(BigInt(unquote(token.text).charCodeAt(0) || 0));
    if (FRAMEWORK_CONSTANTS.has(token.text)) return valueOf(BigInt(FRAMEWORK_CONSTANTS.get(token.text)!));
    if (token.kind === "name") {
      if (isLive && token.text !== "true" && token.text !== "false") onUndefined(token);
      if (tokens[next]?.text === "(") next = closerOf(tokens, next) + 1;
      return valueOf(token.text === "true");
    }
    const literal = parseInteger(token.text);
    if (!literal) throw malformed();
    return valueOf(literal.value, literal.isUnsigned || literal.value >= 2n ** 63n);
  }

  function combine(operator: string, left: Value, right: Value, isLive: boolean): Value {
    if (operator === "&&") return valueOf(!!left.value && !!right.value);
    if (operator === "||") return valueOf(!!left.value || !!right.value);
    const isUnsigned = left.isUnsigned || (right.isUnsigned && operator !== "<<" && operator !== ">>");
    const [a, b] = [left, right].map(({ value }) => valueOf(value, isUnsigned).value);
    if (isComparison(operator)) return valueOf(foldComparison(operator, a, b));
    const result = foldIntegers(operator, a, b);
    if (result === undefined && isLive) throw malformed();
    return valueOf(result ?? 0n, isUnsigned);
  }

  function expression(weakest: number, isLive: boolean): Value {
    if (++depth > limits.nesting) throw nestingFault(limits, place);
    let left = operand(isLive);
    for (let operator = tokens[next]?.text; (BINDING.get(operator) ?? -1) > weakest; operator = tokens[next]?.text) {
      next++;
      const matters = operator === "&&" ? !!left.value : operator !== "||" || !left.value;
      left = combine(operator, left, expression(BINDING.get(operator)!, isLive && matters), isLive);
    }
    if (weakest === 0 && tokens[next]?.text === "?") {
      next++;
      const whenTrue = expression(0, isLive && !!left.value);
      expect(":");
      const whenFalse = expression(0, isLive && !left.value);
      left = valueOf((left.value ? whenTrue : whenFalse).value, whenTrue.isUnsigned || whenFalse.isUnsigned);
    }
    depth--;
    return left;
  }

  const { value } = expression(0, true);
  if (next < tokens.length) throw malformed();
  return value !== 0n;
}
