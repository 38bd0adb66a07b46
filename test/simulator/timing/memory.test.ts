import assert from "node:assert/strict";
import { describe, it } from "mocha";
import { FITTED } from "../../../simulator/chips/timing-fitted";
import { L2Cache, LINE_BITS } from "../../../simulator/timing/l2-cache";
import { SharedLink } from "../../../simulator/timing/shared-link";
import { Penalty } from "../../../simulator/timing/timeline";
import { assertNear, timed } from "./support";

const MIB = 2 ** 20;
const { vectorReadCycles, memoryCycles } = FITTED;
const WARM = { launch: "warmL2: true" };

describe("a shared link", () => {
  for (const load of [0.3, 0.6, 0.9]) {
    it(`settles at the documented wait under a load of ${load}`, () => {
      const link = new SharedLink(500);
      for (let time = 0; time < 100_000; time++) {
        link.waitAt(time);
        link.add(load);
      }
      assertNear(link.waitAt(100_000), 500 * (1 / Math.sqrt(1 - load * load) - 1), 2);
    });
  }

  it("drains no faster than its full rate", () => {
    const link = new SharedLink(10);
    link.add(10_000);
    assertNear(link.waitAt(4000), 6000 - 10, 1);
  });
});

describe("L2", () => {
  it("evicts the oldest line that was not used again, and reports a dirty one", () => {
    const cache = new L2Cache(8 * 512, 3 * 512);
    for (const line of [0, 1, 2]) assert.equal(cache.allocate(line), false);
    cache.words[2 * 0] |= LINE_BITS.reused;
    cache.words[2 * 1] |= LINE_BITS.dirty;
    assert.equal(cache.allocate(3), true);
    assert.equal(cache.allocate(4), false);
    assert.deepEqual(
      [0, 1, 2, 3, 4].filter((line) => cache.words[2 * line]),
      [0, 3, 4],
    );
  });
});

describe("timing of copies from and to GM", () => {
  it("takes a round trip plus the port's time, and the memory's latency on a miss", () => {
    const [miss, hit] = timed("DataCopy(raw, gm, 8192); PipeBarrier(PIPE_ALL); DataCopy(raw, gm, 8192);").operations;
    assertNear(miss.cycles, vectorReadCycles + memoryCycles + 8192 / 128);
    assertNear(hit.cycles, vectorReadCycles + 8192 / 128, 0.1);
    assert.deepEqual([miss.penalties, hit.penalties], [Penalty.L2Miss, 0]);
  });

  it("overlaps the latency of copies that are queued together", () => {
    const [first, second] = timed("DataCopy(raw, gm, 8192); DataCopy(raw[8192], gm[8192], 8192);", WARM).operations;
    assertNear(second.end - first.end, 8192 / 128, 1);
  });

  it("needs a round trip for every 64 short rows", () => {
    const [copy] = timed("DataCopy(raw, gm, { blockCount: 640, blockLen: 1, srcStride: 15 })", WARM).operations;
    assertNear(copy.cycles, 10 * vectorReadCycles + 62 * Math.max(1, FITTED.requestCycles), 30);
    assert.equal(copy.penalties, Penalty.SmallTransfer);
  });

  it("marks a copy that starts inside a sector", () => {
    assert.equal(timed("DataCopy(raw, gm[32], 1024)", WARM).operations[0].penalties, Penalty.UnalignedGlobal);
  });

  it("keeps nothing in L2 for a tensor that bypasses it", () => {
    const body =
      "gm.SetL2CacheHint(CacheMode.CACHE_MODE_DISABLE); DataCopy(raw, gm, 512); PipeBarrier(PIPE_ALL); DataCopy(raw, gm, 512);";
    assert.deepEqual(
      timed(body).operations.map(({ penalties }) => penalties),
      [Penalty.L2Miss, Penalty.L2Miss],
    );
  });

  const sweep = (mebibytes: number, blockDim: number, passes: number) => {
    const share = (mebibytes * MIB) / blockDim;
    const body = `for (let i = 0; i < ${passes * share}; i += 131072) {
      DataCopy(raw, gm[GetBlockIdx() * ${share} + (i % ${share})], 131072);
      PipeBarrier(PIPE_MTE2);
    }`;
    return timed(body, { blockDim, bytes: mebibytes * MIB });
  };
  const missShare = ({ operations }: ReturnType<typeof timed>) =>
    operations.filter(({ penalties }) => penalties & Penalty.L2Miss).length / operations.length;

  it("hits on a second pass only if the data fits in its 192 MiB", () => {
    assert.equal(missShare(sweep(96, 48, 2)), 0.5);
    assert.equal(missShare(sweep(240, 48, 2)), 1);
  });

  it("shares the memory's bandwidth between cores, and never exceeds it", () => {
    const rate = (blockDim: number) =>
      (2 * blockDim * MIB) / sweep(2 * blockDim, blockDim, 1).profile.metrics["aiv_mte2_time(us)"] / 1e6;
    const sustained = 1.8 * FITTED.memoryEfficiency;
    assertNear(rate(2) / rate(1), 2, 0.05);
    assert.ok(rate(48) < sustained && rate(48) > 0.9 * sustained, `${rate(48)} TB/s`);
  });

  it("marks cores that read one address together", () => {
    const copies = (offset: string) => timed(`DataCopy(raw, gm[${offset}], 4096)`, { ...WARM, blockDim: 8 }).operations;
    assert.equal(copies("0").filter(({ penalties }) => penalties & Penalty.SameAddress).length, 7);
    assert.equal(copies("GetBlockIdx() * 4096").filter(({ penalties }) => penalties).length, 0);
  });

  it("serves scalar loads from the data cache until it is flushed", () => {
    const body = `for (const i of [0, 63, 64]) gm.GetValue(i);
      DataCacheCleanAndInvalid(CacheLine.ENTIRE_DATA_CACHE, gm);
      gm.GetValue(0);`;
    const loads = timed(body, WARM).named("GetValue");
    assert.deepEqual(
      loads.map(({ penalties }) => penalties),
      [Penalty.DataCacheMiss, 0, Penalty.DataCacheMiss, Penalty.DataCacheMiss],
    );
    assertNear(loads[0].cycles, FITTED.scalarMissCycles, 2);
    assertNear(loads[1].cycles, FITTED.scalarAccessCycles);
    assert.ok(loads[1].start >= loads[0].end);
  });
});
