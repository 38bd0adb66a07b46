import assert from "node:assert/strict";
import fc from "fast-check";
import { describe, it } from "mocha";
import { Memory } from "../../../simulator/chips/memories";
import { compact } from "../../../simulator/hazards/footprint";
import { RangeMap } from "../../../simulator/hazards/range-map";
import { Access, Region } from "../../../simulator/machine/access";

const SIZE = 2000;

describe("RangeMap", () => {
  it("holds what a plain array holds, and announces every value that loses an address", () => {
    const length = fc.oneof({ arbitrary: fc.nat(4), weight: 150 }, fc.nat(SIZE));
    const writes = fc.array(fc.tuple(fc.noBias(fc.nat(SIZE - 1)), length, fc.nat(5)), {
      minLength: 600,
      maxLength: 700,
    });
    const property = fc.property(writes, (steps) => {
      const plain = Array<number>(SIZE).fill(0);
      const announced = new Set<number>();
      const map = new RangeMap(0, (value) => announced.add(value));
      for (const [start, bytes, value] of steps) {
        const end = Math.min(SIZE, start + bytes);
        announced.clear();
        map.set(start, end, value);
        assert.ok(plain.slice(start, end).every((old) => old === value || announced.has(old)));
        plain.fill(value, start, end);
      }
      const visited: number[] = [];
      map.some(7, SIZE - 7, (value, start, end) => void visited.push(...Array<number>(end - start).fill(value)));
      assert.deepEqual(visited, plain.slice(7, -7));
      assert.deepEqual(
        plain.map((_, at) => map.get(at)),
        plain,
      );
    });
    fc.assert(property, { seed: 1, numRuns: 40 });
  });
});

describe("compact", () => {
  it("keeps the bytes of any access", () => {
    const region = new Region("r", Memory.UB, 0, SIZE, 0);
    const bytesOf = (access: Access) => {
      const bytes = new Set<number>();
      access.forEachRun((at) => Array.from({ length: access.bytes }, (_, i) => bytes.add(at + i)));
      return bytes;
    };
    const property = fc.property(fc.tuple(fc.nat(4), fc.nat(4), fc.nat(8), fc.nat(4), fc.nat(16)), (shape) => {
      const access = new Access(region, 100, ...shape);
      assert.deepEqual(bytesOf(compact(access)), bytesOf(access));
    });
    fc.assert(property, { seed: 1, numRuns: 3000 });
  });
});
