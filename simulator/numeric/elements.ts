// Reads and writes single elements. Bulk work belongs in the SIMD modules.
import type { DType } from "./dtype";
import { HALF_VALUES, bfloat16FromBits, bfloat16ToBits, halfToBits } from "./float16";

export type Scalar = number | bigint;

export interface ElementCodec {
  /** A 64-bit integer that a number cannot hold exactly comes back as a bigint. */
  read(view: DataView, at: number): Scalar;
  /** Converts as C++ does: floats round to nearest, integers truncate and wrap. */
  write(view: DataView, at: number, value: Scalar): void;
}

function narrow(value: bigint): Scalar {
  const number = Number(value);
  return Number.isSafeInteger(number) ? number : value;
}

function toBigInt(value: Scalar): bigint {
  if (typeof value === "bigint") return value;
  return Number.isFinite(value) ? BigInt(Math.trunc(value)) : 0n;
}

function low32(value: Scalar): number {
  return typeof value === "bigint" ? Number(BigInt.asIntN(32, value)) : value;
}

function codec(read: ElementCodec["read"], write: ElementCodec["write"]): ElementCodec {
  return { read, write };
}

const write8: ElementCodec["write"] = (view, at, value) => view.setUint8(at, low32(value));
const write16: ElementCodec["write"] = (view, at, value) => view.setUint16(at, low32(value), true);
const write32: ElementCodec["write"] = (view, at, value) => view.setUint32(at, low32(value), true);
const write64: ElementCodec["write"] = (view, at, value) => view.setBigUint64(at, toBigInt(value), true);

const CODECS: Record<string, ElementCodec> = {
  half: codec(
    (view, at) => HALF_VALUES[view.getUint16(at, true)],
    (view, at, value) => view.setUint16(at, halfToBits(Number(value)), true),
  ),
  bfloat16_t: codec(
    (view, at) => bfloat16FromBits(view.getUint16(at, true)),
    (view, at, value) => view.setUint16(at, bfloat16ToBits(Number(value)), true),
  ),
  float: codec(
    (view, at) => view.getFloat32(at, true),
    (view, at, value) => view.setFloat32(at, Number(value), true),
  ),
  double: codec(
    (view, at) => view.getFloat64(at, true),
    (view, at, value) => view.setFloat64(at, Number(value), true),
  ),
  // An address that ends in .5 is the high nibble.
  int4b_t: codec(
    (view, at) => (view.getInt8(at) << (at % 1 ? 24 : 28)) >> 28,
    (view, at, value) => {
      const shift = at % 1 ? 4 : 0;
      view.setUint8(at, (view.getUint8(at) & (0xf0 >> shift)) | ((low32(value) & 0xf) << shift));
    },
  ),
  int8_t: codec((view, at) => view.getInt8(at), write8),
  uint8_t: codec((view, at) => view.getUint8(at), write8),
  int16_t: codec((view, at) => view.getInt16(at, true), write16),
  uint16_t: codec((view, at) => view.getUint16(at, true), write16),
  int32_t: codec((view, at) => view.getInt32(at, true), write32),
  uint32_t: codec((view, at) => view.getUint32(at, true), write32),
  int64_t: codec((view, at) => narrow(view.getBigInt64(at, true)), write64),
  uint64_t: codec((view, at) => narrow(view.getBigUint64(at, true)), write64),
};

export function codecOf(dtype: DType): ElementCodec {
  return CODECS[dtype.name];
}

const cell = new DataView(new ArrayBuffer(8));

/** The value that `dtype` stores for `value`. */
export function convertScalar(dtype: DType, value: Scalar): Scalar {
  const { read, write } = codecOf(dtype);
  write(cell, 0, value);
  return read(cell, 0);
}
