// JavaScript computes fractions in double, and the scalar unit has only float. One operation on two floats gives the
// float nearest to JavaScript's result, which is also what a float operand gets. A second operation may not.
import ts from "typescript";
import { ALL_TYPES, bfloat16_t, half, type DType } from "../../simulator/numeric/dtype";
import { convertScalar } from "../../simulator/numeric/elements";
import { t } from "../../simulator/text";
import { refuse, type Context } from "./context";
import { floatWith, Precision, precisionOfType, type Expr, type Type } from "./model";
import { annotatedScalar } from "./records";

/** What it is in this launch; NaN if that is not known. */
export const sampleOf = ({ value, sample }: Expr): number => Number(value ?? sample);

function narrowsAlike(dtype: DType, value: number): boolean {
  return convertScalar(dtype, value) === convertScalar(dtype, Math.fround(value));
}

export function precisionOfValue(value: number): Precision {
  if (Object.is(Math.fround(value), value))
    return convertScalar(half, value) === value ? Precision.Half : Precision.Float;
  return narrowsAlike(half, value) && narrowsAlike(bfloat16_t, value)
    ? Precision.RoundedAwayFromTies
    : Precision.Rounded;
}

/** An integer is taken to fit a float, unless the launch shows otherwise. */
function precisionOf(number: Expr): Precision {
  if (number.value !== undefined) return precisionOfValue(Number(number.value));
  const isLarge = number.type.kind === "integer" && Math.abs(sampleOf(number)) > 2 ** 24;
  return isLarge ? Precision.RoundedArgument : precisionOfType(number.type);
}

export const isRounded = (number: Expr): boolean => precisionOf(number) > Precision.Float;

/** The type of something that may be any of these. */
export function floatOf(numbers: Expr[]): Type {
  return floatWith(Math.max(...numbers.map(precisionOf)));
}

/** The type of `left operator right`, where `compute` is the operator. */
export function checkedOperation(
  cx: Context,
  operator: string,
  [left, right]: Expr[],
  compute: (a: number, b: number) => number | boolean,
  at: ts.Node,
): Type {
  // A power of two changes only the exponent.
  const scales = ({ value }: Expr): boolean => Number.isInteger(Math.log2(Math.abs(Number(value))));
  const scaled = /[*/]/.test(operator) && scales(right) ? left : operator === "*" && scales(left) ? right : undefined;
  if (scaled) return floatWith(Math.max(Precision.Float, precisionOf(scaled)));
  const worst = Math.max(precisionOf(left), precisionOf(right));
  const isSignTest = /[<>=]/.test(operator) && (left.value === 0 || right.value === 0);
  if (worst > Precision.Float && !isSignTest) {
    const [x, y] = [sampleOf(left), sampleOf(right)];
    const [here, there] = [compute(x, y), compute(Math.fround(x), Math.fround(y))].map((each) => Math.fround(+each));
    reportRounding(cx, at, worst === Precision.RoundedArgument || (here === there && !Number.isNaN(x + y)));
  }
  // A float has more than twice a half's digits, so one operation on halves can be rounded twice with no harm.
  return floatWith(worst === Precision.Half ? Precision.RoundedAwayFromTies : Precision.Rounded);
}

/** A scalar operand is rounded to float in C++ before it gets the type `element`, and in the simulator it is not. */
export function checkNarrowing(cx: Context, value: Expr, element: string, at: ts.Node): void {
  const dtype = ALL_TYPES.find(({ name }) => name === element)!;
  const harmless = dtype.kind === "float" ? Precision.RoundedAwayFromTies : Precision.Float;
  if (element === "float" || value.type.kind !== "float" || precisionOf(value) <= harmless) return;
  if (Number.isNaN(sampleOf(value)) || !narrowsAlike(dtype, sampleOf(value))) reportRounding(cx, at, false);
}

function reportRounding(cx: Context, at: ts.Node, isTolerable: boolean): void {
  if (isTolerable || goesIntoStatedFloat(cx, at))
    return cx.warn(
      at,
      t("The exported kernel computes this in float, and the simulator in double. The last bits may differ."),
    );
  refuse(
    at,
    t(
      "The simulator computes this in double, which the chip lacks. Round each step, as in Math.fround(a * b) + c, or accept float's result by putting it in a ScalarOf<float> variable.",
    ),
  );
}

/** Whether `node` is, or is computed for, a variable or field whose annotation asks for a float. */
function goesIntoStatedFloat(cx: Context, node: ts.Node): boolean {
  const isStated = (declaration?: ts.Node & { type?: ts.TypeNode }): boolean =>
    annotatedScalar(cx, declaration?.type) === "float";
  const names = (target: ts.Node): boolean =>
    ts.isPropertyAccessExpression(target) && target.expression.kind === ts.SyntaxKind.ThisKeyword
      ? isStated(
          ts.findAncestor(target, ts.isClassLike)?.members.find(({ name }) => name?.getText() === target.name.text),
        )
      : ts.isIdentifier(target) && isStated(cx.program.meaningOf(target).declaration);
  if (names(node) || isStated(node)) return true;
  if (ts.isBinaryExpression(node) && /^[-+*/]?=$/.test(node.operatorToken.getText())) return names(node.left);
  return ts.isExpression(node) && goesIntoStatedFloat(cx, node.parent);
}
