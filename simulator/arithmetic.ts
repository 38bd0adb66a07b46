/** The unit of on-chip addressing and of most copies, in bytes. */
export const BLOCK_BYTES = 32;

/** What the vector unit handles in one repeat, in bytes. */
export const REPEAT_BYTES = 256;

export function ceilDiv(value: number, divisor: number): number {
  return Math.ceil(value / divisor);
}

export function alignUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}

export function alignDown(value: number, multiple: number): number {
  return Math.floor(value / multiple) * multiple;
}

/** The same number. V8 keeps a whole result of fractional arithmetic in a box, and so every field that it is stored in. */
export function unboxed(value: number): number {
  return (value | 0) === value ? value | 0 : value;
}
