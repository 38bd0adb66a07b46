// Typed arrays fill and copy shared memory an element at a time, several times slower than these.

export function fill(at: usize, bytes: usize, value: u8): void {
  memory.fill(at, value, bytes);
}

export function copy(to: usize, from: usize, bytes: usize): void {
  memory.copy(to, from, bytes);
}

/** Brings rows into the host's cache. A loop that only reads has many more misses under way than a copy has. */
export function fetchRows(from: usize, stride: usize, rows: usize, bytes: usize): u32 {
  let seen: u32 = 0;
  for (let at: usize = 0; at < bytes; at += 64) {
    for (let row: usize = 0, source = from + at; row < rows; row++, source += stride) seen |= load<u8>(source);
  }
  return seen;
}
