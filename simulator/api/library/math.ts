// Temporary space follows the vendor's tiling functions. A cost is the rough count of basic instructions in the
// vendor's routine.
import { elementwise, tmpSizeOf, type TmpSizeFunction, type UnaryFunction } from "./elementwise";
import { FLOATS, LIBRARY_FLOATS, NO_SCRATCH } from "./routine";
import { digamma, erf, erfc, lgamma } from "./special-functions";
import { roundHalfToEven } from "./values";

const HALF_RANGE = [-65504, 65504] as const;

/** Sine, for inputs within ±65,504. dst, src and the temporary space must not overlap. */
export const Sin: UnaryFunction = elementwise({
  name: "Sin",
  compute: Math.sin,
  cost: { unary: 17, binary: 14, cast: 3 },
  scratch: [8, 3, 2],
  domain: HALF_RANGE,
});
/** The least and the most temporary space that Sin uses, in bytes. */
export const GetSinMaxMinTmpSize: TmpSizeFunction = tmpSizeOf(Sin);

/** Cosine, for inputs within ±65,504. dst, src and the temporary space must not overlap. */
export const Cos: UnaryFunction = elementwise({
  name: "Cos",
  compute: Math.cos,
  cost: { unary: 20, binary: 14, cast: 3 },
  scratch: [8, 3, 2],
  domain: HALF_RANGE,
});
/** The least and the most temporary space that Cos uses, in bytes. */
export const GetCosMaxMinTmpSize: TmpSizeFunction = tmpSizeOf(Cos);

/** Tangent, for inputs within ±65,504. */
export const Tan: UnaryFunction = elementwise({
  name: "Tan",
  compute: Math.tan,
  cost: { unary: 16, binary: 14, divide: 1, cast: 1 },
  scratch: [10, 4],
  domain: HALF_RANGE,
});
/** The least and the most temporary space that Tan uses, in bytes. */
export const GetTanMaxMinTmpSize: TmpSizeFunction = tmpSizeOf(Tan);

/** Inverse sine, for inputs from −1 to 1. */
export const Asin: UnaryFunction = elementwise({
  name: "Asin",
  compute: Math.asin,
  cost: { unary: 26, binary: 22, transcendental: 1, cast: 2 },
  scratch: [6, 2],
  domain: [-1, 1],
});
/** The least and the most temporary space that Asin uses, in bytes. */
export const GetAsinMaxMinTmpSize: TmpSizeFunction = tmpSizeOf(Asin);

/** Inverse cosine, for inputs from −1 to 1. */
export const Acos: UnaryFunction = elementwise({
  name: "Acos",
  compute: Math.acos,
  cost: { unary: 28, binary: 22, transcendental: 1, cast: 2 },
  scratch: [6, 2],
  domain: [-1, 1],
});
/** The least and the most temporary space that Acos uses, in bytes. */
export const GetAcosMaxMinTmpSize: TmpSizeFunction = tmpSizeOf(Acos);

/** Inverse tangent. */
export const Atan: UnaryFunction = elementwise({
  name: "Atan",
  compute: Math.atan,
  cost: { unary: 42, binary: 36, divide: 4 },
  scratch: [12, 5],
});
/** The least and the most temporary space that Atan uses, in bytes. */
export const GetAtanMaxMinTmpSize: TmpSizeFunction = tmpSizeOf(Atan);

/** Hyperbolic sine. */
export const Sinh: UnaryFunction = elementwise({
  name: "Sinh",
  compute: Math.sinh,
  cost: { unary: 3, binary: 1, transcendental: 2 },
  scratch: [4, 1],
});
/** The least and the most temporary space that Sinh uses, in bytes. */
export const GetSinhMaxMinTmpSize: TmpSizeFunction = tmpSizeOf(Sinh);

/** Hyperbolic cosine. */
export const Cosh: UnaryFunction = elementwise({
  name: "Cosh",
  compute: Math.cosh,
  cost: { unary: 2, binary: 1, transcendental: 1, divide: 1 },
  scratch: [6, 2],
});
/** The least and the most temporary space that Cosh uses, in bytes. */
export const GetCoshMaxMinTmpSize: TmpSizeFunction = tmpSizeOf(Cosh);

/** Hyperbolic tangent. */
export const Tanh: UnaryFunction = elementwise({
  name: "Tanh",
  compute: Math.tanh,
  cost: { unary: 5, transcendental: 1, divide: 1 },
  scratch: [4, 1],
  inPlace: "undocumented",
});
/** The least and the most temporary space that Tanh uses, in bytes. */
export const GetTanhMaxMinTmpSize: TmpSizeFunction = tmpSizeOf(Tanh);

/** Inverse hyperbolic sine, for inputs within ±65,504. */
export const Asinh: UnaryFunction = elementwise({
  name: "Asinh",
  compute: Math.asinh,
  cost: { unary: 7, binary: 6, transcendental: 4, divide: 1 },
  scratch: [3, 3],
  domain: HALF_RANGE,
});
/** The least and the most temporary space that Asinh uses, in bytes. */
export const GetAsinhMaxMinTmpSize: TmpSizeFunction = tmpSizeOf(Asinh);

/** Inverse hyperbolic cosine, for inputs from 1 to 65,504. */
export const Acosh: UnaryFunction = elementwise({
  name: "Acosh",
  compute: Math.acosh,
  cost: { unary: 1, binary: 2, transcendental: 2 },
  scratch: [2, 1],
  domain: [1, 65504],
});
/** The least and the most temporary space that Acosh uses, in bytes. */
export const GetAcoshMaxMinTmpSize: TmpSizeFunction = tmpSizeOf(Acosh);

/** Inverse hyperbolic tangent, for inputs between −1 and 1. */
export const Atanh: UnaryFunction = elementwise({
  name: "Atanh",
  compute: Math.atanh,
  cost: { unary: 4, transcendental: 1, divide: 1 },
  scratch: [4, 1],
  domain: [-1, 1],
});
/** The least and the most temporary space that Atanh uses, in bytes. */
export const GetAtanhMaxMinTmpSize: TmpSizeFunction = tmpSizeOf(Atanh);

/** The error function. */
export const Erf: UnaryFunction = elementwise({
  name: "Erf",
  compute: erf,
  cost: { unary: 13, binary: 10, divide: 1 },
  scratch: [8, 3],
});
/** The least and the most temporary space that Erf uses, in bytes. */
export const GetErfMaxMinTmpSize: TmpSizeFunction = tmpSizeOf(Erf);

/** One minus the error function, without losing small results. */
export const Erfc: UnaryFunction = elementwise({
  name: "Erfc",
  compute: erfc,
  cost: { unary: 22, binary: 15, transcendental: 1, divide: 2 },
  scratch: [16, 7],
});
/** The least and the most temporary space that Erfc uses, in bytes. */
export const GetErfcMaxMinTmpSize: TmpSizeFunction = tmpSizeOf(Erfc);

/** The logarithm of the gamma function's magnitude. */
export const Lgamma: UnaryFunction = elementwise({
  name: "Lgamma",
  compute: lgamma,
  cost: { unary: 48, binary: 44, transcendental: 8, divide: 4, cast: 2 },
  scratch: [13, 8, 7],
});
/** The least and the most temporary space that Lgamma uses, in bytes. */
export const GetLgammaMaxMinTmpSize: TmpSizeFunction = tmpSizeOf(Lgamma);

/** The derivative of the gamma function's logarithm. */
export const Digamma: UnaryFunction = elementwise({
  name: "Digamma",
  compute: digamma,
  cost: { unary: 41, binary: 41, transcendental: 2, divide: 10, cast: 2 },
  scratch: [16, 7, 6],
});
/** The least and the most temporary space that Digamma uses, in bytes. */
export const GetDigammaMaxMinTmpSize: TmpSizeFunction = tmpSizeOf(Digamma);

/** The natural logarithm. It needs no temporary space. */
export const Log: UnaryFunction = elementwise({
  name: "Log",
  compute: Math.log,
  cost: { transcendental: 1 },
  scratch: [0, 0],
  isNative: true,
  inPlace: "undocumented",
});
/** The least and the most temporary space that Log uses, in bytes. */
export const GetLogMaxMinTmpSize: TmpSizeFunction = tmpSizeOf(Log);

/** The logarithm to base 2. */
export const Log2: UnaryFunction = elementwise({
  name: "Log2",
  compute: Math.log2,
  cost: { unary: 1, transcendental: 1 },
  scratch: (elements, typeSize) =>
    typeSize === 4 ? NO_SCRATCH : { maxValue: Math.max(4 * elements, 256), minValue: 256 },
  inPlace: "undocumented",
});
/** The least and the most temporary space that Log2 uses, in bytes. */
export const GetLog2MaxMinTmpSize: TmpSizeFunction = tmpSizeOf(Log2);

/** The logarithm to base 10. It needs no temporary space. */
export const Log10: UnaryFunction = elementwise({
  name: "Log10",
  compute: Math.log10,
  cost: { unary: 1, transcendental: 1 },
  scratch: [0, 0],
  isNative: true,
  inPlace: "undocumented",
});
/** The least and the most temporary space that Log10 uses, in bytes. */
export const GetLog10MaxMinTmpSize: TmpSizeFunction = tmpSizeOf(Log10);

/** Rounds down to a whole number. */
export const Floor: UnaryFunction = elementwise({
  name: "Floor",
  compute: Math.floor,
  cost: { cast: 1 },
  scratch: [2, 0],
  inPlace: "undocumented",
  types: { ...LIBRARY_FLOATS, "310B": FLOATS },
});
/** The least and the most temporary space that Floor uses, in bytes. */
export const GetFloorMaxMinTmpSize: TmpSizeFunction = tmpSizeOf(Floor);

/** Rounds to the nearest whole number, with ties to even, unlike CAST_ROUND. */
export const Round: UnaryFunction = elementwise({
  name: "Round",
  compute: roundHalfToEven,
  cost: { cast: 1 },
  scratch: [1, 0],
  inPlace: "allowed",
});
/** The least and the most temporary space that Round uses, in bytes. */
export const GetRoundMaxMinTmpSize: TmpSizeFunction = tmpSizeOf(Round);

/** Rounds towards zero. */
export const Trunc: UnaryFunction = elementwise({
  name: "Trunc",
  compute: Math.trunc,
  cost: { cast: 1 },
  scratch: [2, 0],
  inPlace: "allowed",
});
/** The least and the most temporary space that Trunc uses, in bytes. */
export const GetTruncMaxMinTmpSize: TmpSizeFunction = tmpSizeOf(Trunc);

/** The part after the point, with the input's sign. */
export const Frac: UnaryFunction = elementwise({
  name: "Frac",
  compute: (x) => x - Math.trunc(x),
  cost: { binary: 1, cast: 1 },
  scratch: [4, 0],
});
/** The least and the most temporary space that Frac uses, in bytes. */
export const GetFracMaxMinTmpSize: TmpSizeFunction = tmpSizeOf(Frac);

/** −1, 0 or 1; 0 for NaN. */
export const Sign: UnaryFunction = elementwise({
  name: "Sign",
  compute: (x) => Math.sign(x) || 0,
  cost: { unary: 3, binary: 3 },
  scratch: [3, 3],
  isNative: true,
});
/** The least and the most temporary space that Sign uses, in bytes. */
export const GetSignMaxMinTmpSize: TmpSizeFunction = tmpSizeOf(Sign);
