// NumPy's .npy format, versions 1 to 3.
import type { DType } from "../numeric/dtype";
import { t } from "../text";

export class NpyError extends Error {}

export interface NpyArray {
  /** Kind and size with no byte order, such as "f2". */
  type: string;
  shape: number[];
  /** Little-endian, in row-major order. */
  data: Uint8Array;
}

interface NpyHeader extends Omit<NpyArray, "data"> {
  order: string;
  isFortran: boolean;
  dataStart: number;
}

const MAGIC = Buffer.from("\x93NUMPY", "latin1");
const KIND_NAMES: Record<string, string> = { f: "float", i: "int", u: "uint", b: "bool", c: "complex", V: "void" };

/** NumPy has no bfloat16: ml_dtypes saves it as raw pairs of bytes, and int4 is kept packed. */
export function npyTypeOf({ name, kind, bytes }: DType): string {
  if (name === "bfloat16_t") return "V2";
  return name === "int4b_t" ? "u1" : `${{ float: "f", signed: "i", unsigned: "u" }[kind]}${bytes}`;
}

/** Such as "float16". */
export function describeNpyType(type: string): string {
  return type === "b1" ? "bool" : `${KIND_NAMES[type[0]]}${8 * Number(type.slice(1))}`;
}

export function isNpy(bytes: Uint8Array): boolean {
  return MAGIC.equals(bytes.subarray(0, MAGIC.length));
}

/** It needs only the start of the file. */
export function parseNpyHeader(bytes: Uint8Array): NpyHeader {
  if (isArchive(bytes)) throw new NpyError(t("it is a .npz archive; save the one array with numpy.save"));
  if (!isNpy(bytes) || bytes.length < 12) throw new NpyError(t("it does not start as a .npy file does"));
  const version = bytes[6];
  if (version < 1 || version > 3)
    throw new NpyError(t("it has format version {0}, and only 1 to 3 are known", version));
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const headerStart = version === 1 ? 10 : 12;
  const dataStart = headerStart + (version === 1 ? view.getUint16(8, true) : view.getUint32(8, true));
  if (dataStart > bytes.length) throw new NpyError(t("its header is cut short"));
  return { ...parseFields(Buffer.from(bytes.subarray(headerStart, dataStart)).toString()), dataStart };
}

export function parseNpy(bytes: Uint8Array): NpyArray {
  const { order, type, isFortran, shape, dataStart } = parseNpyHeader(bytes);
  const size = Number(type.slice(1));
  const expected = shape.reduce((product, extent) => product * extent, size);
  if (bytes.length - dataStart !== expected) {
    throw new NpyError(t("its header promises {0} B of data, but it has {1} B", expected, bytes.length - dataStart));
  }
  let data = bytes.subarray(dataStart);
  if (order === ">") data = swapBytes(data, size);
  return { type, shape, data: isFortran ? toRowMajor(data, shape, size) : data };
}

function isArchive(bytes: Uint8Array): boolean {
  return Buffer.from("PK\x03\x04").equals(bytes.subarray(0, 4));
}

function parseFields(header: string): Omit<NpyHeader, "dataStart"> {
  const description = /["']descr["']\s*:\s*["']([<>|=]?)([fiubcV][1-9]\d?)["']/.exec(header);
  const fortran = /["']fortran_order["']\s*:\s*(True|False)/.exec(header);
  const extents = /["']shape["']\s*:\s*\(([\d\s,L]{0,1000})\)/.exec(header);
  if (!fortran || !extents) throw new NpyError(t("its header is damaged"));
  if (!description) throw new NpyError(t("its elements are not plain numbers"));
  const shape = (extents[1].match(/\d+/g) ?? []).map(Number);
  return { order: description[1], type: description[2], isFortran: fortran[1] === "True", shape };
}

function swapBytes(data: Uint8Array, size: number): Uint8Array {
  return data.map((_, i) => data[i - (i % size) + size - 1 - (i % size)]);
}

function toRowMajor(data: Uint8Array, shape: number[], size: number): Uint8Array {
  const result = new Uint8Array(data.length);
  const steps = shape.map((_, axis) => shape.slice(0, axis).reduce((product, extent) => product * extent, size));
  const position = shape.map(() => 0);
  for (let to = 0, from = 0; to < data.length; to += size) {
    for (let byte = 0; byte < size; byte++) result[to + byte] = data[from + byte];
    for (let axis = shape.length - 1; axis >= 0; axis--) {
      from += steps[axis];
      if (++position[axis] < shape[axis]) break;
      from -= steps[axis] * shape[axis];
      position[axis] = 0;
    }
  }
  return result;
}

/** The bytes that go before row-major, little-endian data. */
export function npyHeader(type: string, shape: readonly number[]): Uint8Array {
  const order = type.endsWith("1") || type.startsWith("V") ? "|" : "<";
  const extents = shape.length === 1 ? `${shape[0]},` : shape.join(", ");
  const fields = `{'descr': '${order}${type}', 'fortran_order': False, 'shape': (${extents}), }`;
  const text = `${fields.padEnd(Math.ceil((fields.length + 11) / 64) * 64 - 11)}\n`;
  return Buffer.concat([MAGIC, Uint8Array.of(1, 0, text.length & 0xff, text.length >> 8), Buffer.from(text)]);
}
