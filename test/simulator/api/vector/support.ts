import assert from "node:assert/strict";
import { runStatements, type TensorSetup } from "../../../../scripts/conformance/harness";
import type { DType } from "../../../../simulator/numeric/dtype";
import type { Scalar } from "../../../../simulator/numeric/elements";

export { literal, UNSET } from "../../../../scripts/conformance/harness";

export function range(length: number, valueAt = (index: number) => index) {
  return Array.from({ length }, (_, index) => valueAt(index));
}

export function tensor(dtype: DType, values: readonly Scalar[] = [], length = 512): TensorSetup {
  return { dtype, values, length };
}

export function scratch(dtype: DType, length = 2048): TensorSetup {
  return { dtype, length, isScratch: true };
}

/** Runs statements that must give no finding, and checks how the named tensors begin. */
export function assertGives(
  tensors: Record<string, TensorSetup>,
  statements: string,
  expected: Record<string, readonly Scalar[]>,
  chip?: string,
) {
  const { problems, values } = runStatements(tensors, statements, chip);
  assert.deepEqual(problems, [], statements);
  for (const [name, wanted] of Object.entries(expected)) {
    const actual = values(name);
    const wrong = wanted.findIndex((value, i) => !Object.is(value, actual[i]));
    assert.equal(wrong, -1, `${name}[${wrong}] is ${actual[wrong]}, not ${wanted[wrong]}, after ${statements}`);
  }
}

/** Checks that the statements give just one finding, or none. */
export function assertFinds(
  tensors: Record<string, TensorSetup>,
  statements: string,
  expected: RegExp | undefined,
  chip?: string,
) {
  const { problems } = runStatements(tensors, statements, chip);
  assert.equal(problems.length, expected ? 1 : 0, `${statements}\n${problems.join("\n")}`);
  if (expected) assert.match(problems[0], expected);
}
