// Typed arrays fill and copy shared memory an element at a time, several times slower than these.

export function fill(at: usize, bytes: usize, value: u8): void {
  memory.fill(at, value, bytes);
}

export function copy(to: usize, from: usize, bytes: usize): void {
  memory.copy(to, from, bytes);
}
