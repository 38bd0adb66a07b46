// The codes that the vector module and its callers share. Both compilers read this file.

export enum Operation {
  Add,
  Sub,
  Mul,
  Div,
  Max,
  Min,
  And,
  Or,
  Not,
  Abs,
  Relu,
  LeakyRelu,
  Sqrt,
  Rsqrt,
  Reciprocal,
  Exp,
  Ln,
  ShiftLeft,
  ShiftRight,
  /** dst = a * b + dst */
  MulAddDst,
  /** dst = a * dst + b */
  FusedMulAdd,
}

export enum Format {
  Float,
  Half,
  Bfloat16,
  Int32,
  Uint32,
  Int16,
  Uint16,
  Int8,
  Uint8,
}

/** How a Cast treats a value that the target type cannot hold. */
export enum RoundMode {
  /** As CAST_RINT, where anything is lost. */
  CAST_NONE,
  /** To nearest; ties go to the even neighbour. */
  CAST_RINT,
  /** Toward minus infinity. */
  CAST_FLOOR,
  /** Toward plus infinity. */
  CAST_CEIL,
  /** To nearest; ties go away from zero. */
  CAST_ROUND,
  /** Toward zero. */
  CAST_TRUNC,
  /** To the neighbour whose last bit is 1. */
  CAST_ODD,
}
