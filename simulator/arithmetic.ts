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
