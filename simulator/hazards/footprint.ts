// Accesses as sets of bytes, where the order of their elements does not matter.
import { Access } from "../machine/access";
import type { RangeMap, RangeTest } from "./range-map";

/** The same bytes in as few runs as their strides allow. */
export function compact(access: Access): Access {
  let { bytes, runs, runStride, rows, rowStride } = access;
  if (runs === 1 && rows === 1) return access;
  if (access.totalBytes === 0) return new Access(access.region, access.at, 0);
  if (runs === 1 || (rows > 1 && rowStride < runStride)) {
    ({ rows: runs, rowStride: runStride, runs: rows, runStride: rowStride } = access);
  }
  while (runs > 1 && runStride <= bytes) {
    bytes += (runs - 1) * runStride;
    runs = rows;
    runStride = rowStride;
    rows = 1;
  }
  if (rowStride === runs * runStride) {
    runs *= rows;
    rows = 1;
  }
  return new Access(access.region, access.at, bytes, runs, runs > 1 ? runStride : 0, rows, rows > 1 ? rowStride : 0);
}

export function sameBytes(one: Access, other: Access): boolean {
  return (
    one.at === other.at &&
    one.bytes === other.bytes &&
    one.runs === other.runs &&
    one.rows === other.rows &&
    one.runStride === other.runStride &&
    one.rowStride === other.rowStride
  );
}

export function setBytes<Value>(map: RangeMap<Value>, access: Access, value: Value): void {
  const { at, bytes, runs, runStride, rows, rowStride } = access;
  if (runs === 1 && rows === 1) return map.set(at, at + bytes, value);
  for (let row = 0; row < rows; row++) {
    for (let run = 0, start = at + row * rowStride; run < runs; run++, start += runStride) {
      map.set(start, start + bytes, value);
    }
  }
}

/** Whether `test` holds for a range of the map within the access's exact bytes. */
export function someBytes<Value>(map: RangeMap<Value>, access: Access, test: RangeTest<Value>): boolean {
  const { at, bytes, runs, runStride, rows, rowStride } = access;
  for (let row = 0; row < rows; row++) {
    for (let run = 0, start = at + row * rowStride; run < runs; run++, start += runStride) {
      if (map.some(start, start + bytes, test)) return true;
    }
  }
  return false;
}

/** The same for a test without effects. It first tries to rule out the access's whole span at once. */
export function anyBytes<Value>(map: RangeMap<Value>, access: Access, test: (value: Value) => boolean): boolean {
  const { at, bytes, runs, rows } = access;
  if (runs === 1 && rows === 1) return map.some(at, at + bytes, test);
  return map.some(at, access.end, test, runs * rows) && someBytes(map, access, test);
}
