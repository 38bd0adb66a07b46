// The format of a file of conformance cases, and what it takes for one to pass.
import { ALL_TYPES, type DType } from "../../simulator/numeric/dtype";
import { convertScalar, type Scalar } from "../../simulator/numeric/elements";

/** Strings stand for "inf", "-inf", "nan" and "-0". An expected `null` is not checked. */
export type CaseValue = number | string | null;

export interface Case {
  id: string;
  api: string;
  /** The call's arguments, by name. */
  call: Record<string, unknown>;
  inputs: Record<string, CaseValue[]>;
  expected: Record<string, CaseValue[]>;
  tolerance: { abs: number; rel: number };
}

const SPECIAL: Record<string, number> = { inf: Infinity, "-inf": -Infinity, nan: NaN, "-0": -0 };

export function numberOf(value: CaseValue): Scalar {
  if (typeof value === "string") return SPECIAL[value] ?? BigInt(value);
  return value ?? 0;
}

export function typeNamed(name: unknown): DType {
  const dtype = ALL_TYPES.find((each) => each.name === name);
  if (!dtype) throw new Error(`There is no type ${String(name)}.`);
  return dtype;
}

function matches(actual: number, expected: number, { abs, rel }: Case["tolerance"], isSigned: boolean): boolean {
  if (isSigned || !Number.isFinite(expected)) return Object.is(actual, expected);
  return Math.abs(actual - expected) <= abs + rel * Math.abs(expected);
}

/** Describes the first wrong element of an output, if it has one. */
export function firstMismatch(
  { expected, tolerance }: Case,
  name: string,
  dtype: DType,
  actual: Scalar[],
): string | undefined {
  const index = expected[name].findIndex((value, i) => {
    if (value === null) return false;
    const printed = Number(numberOf(value));
    // A float is printed in the fewest digits that name it.
    const stored =
      dtype.kind === "float" && tolerance.abs + tolerance.rel === 0 ? Number(convertScalar(dtype, printed)) : printed;
    return !matches(Number(actual[i]), stored, tolerance, value === "-0" && tolerance.abs === 0);
  });
  return index < 0 ? undefined : `${name}[${index}] is ${actual[index]}, not ${expected[name][index]}`;
}
