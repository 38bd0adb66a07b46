import assert from "node:assert/strict";
import { describe, it } from "mocha";
import { Pipe } from "../../../simulator/chips/pipes";
import { FITTED } from "../../../simulator/chips/timing-fitted";
import { criticalPath } from "../../../simulator/profile/critical-path";
import { assertNear, timed } from "../timing/support";

const MEGAHERTZ = 1850;
const ABS = "Abs(ub(0x20000), ub(0x10000), 4096);";
const ABS_TIME = (64 + FITTED.vectorLatencyCycles) / MEGAHERTZ;
const flag = (event: string) => `SetFlag(HardEvent.${event}, 0); WaitFlag(HardEvent.${event}, 0);`;

describe("the profile's summary", () => {
  const uneven = () => timed(`for (let i = 0; i < 10 + 20 * GetBlockIdx(); i++) ${ABS}`, { blockDim: 2 }).profile;

  it("gives means over cores, and the slowest core plus the launch as the duration", () => {
    const { metrics, cores, limiting } = uneven();
    assertNear(metrics["aiv_vec_time(us)"], 20 * ABS_TIME, 1e-5);
    assertNear(metrics["aiv_time(us)"], (cores[0].time + cores[1].time) / 2, 1e-9);
    assertNear(metrics["aiv_vec_ratio"], metrics["aiv_vec_time(us)"] / metrics["aiv_time(us)"], 1e-9);
    assertNear(metrics["Task Duration(us)"], cores[1].time + FITTED.launchMicroseconds, 1e-9);
    assert.equal(limiting.pipe, Pipe.V);
    assert.equal(metrics["aic_time(us)"], undefined);
  });

  it("gives a site's total count, mean time and time on the critical path", () => {
    const site = uneven().sites.find(({ pipe }) => pipe === Pipe.V)!;
    assert.deepEqual([site.count, site.cores], [40, 2]);
    assertNear(site.busy, 20 * ABS_TIME, 1e-5);
    assertNear(site.critical, 30 * ABS_TIME, 1e-5);
  });

  it("counts the time of overlapping copies once", () => {
    const { profile, operations } = timed("for (let i = 0; i < 4; i++) DataCopy(raw[i * 512], gm[i * 512], 512);");
    assertNear(profile.metrics["aiv_mte2_time(us)"] * MEGAHERTZ, operations[3].end - operations[0].start);
  });

  it("shares that time between like copies", () => {
    const { sites } = timed("DataCopy(raw, gm, 256); DataCopy(raw[512], gm[512], 256);").profile;
    const [first, second] = sites.filter(({ pipe }) => pipe === Pipe.MTE2);
    assertNear(first.busy / second.busy, 1);
  });

  it("names the columns of both kinds of core in a MIX kernel", () => {
    const { metrics } = timed("", { kind: "mix" }).profile;
    for (const column of [
      "aicore_time(us)",
      "aic_time(us)",
      "aic_mac_ratio",
      "aic_fixpipe_time(us)",
      "aic_mte1_ratio",
      "aiv_mte3_ratio",
    ]) {
      assert.ok(Number.isFinite(metrics[column]), column);
    }
  });

  it("places a kernel on the roofline", () => {
    const { roofline } = timed(`DataCopy(raw, gm, 65536); ${ABS}`).profile;
    assert.deepEqual(
      [roofline.unit, roofline.operations, roofline.globalBytes, roofline.bound],
      ["vector", 4096, 65536, "memory"],
    );
    assertNear(roofline.peakOperations, 64 * 48 * 1.85e9, 1);
    assertNear(roofline.idealTime, 65536 / 1.8e6, 1e-9);
  });
});

describe("the critical path", () => {
  it("follows flags, and leaves out work that nothing waited for", () => {
    const { timeline, operations } = timed(
      `DataCopy(raw, gm, 8192); ${ABS} ${flag("MTE2_V")} ${ABS} ${flag("V_MTE3")} DataCopy(gm[8192], raw, 8192);`,
    );
    const path = [...criticalPath(timeline)];
    assert.deepEqual(
      operations.map(({ id }) => path.includes(id)),
      [true, false, true, true],
    );
  });

  const kernels: [string, string, number][] = [
    [
      "a full queue",
      `for (let i = 0; i < 100; i++) ${ABS} DataCopy(raw, gm, 65536); DataCopy(raw, gm[65536], 131072);`,
      1,
    ],
    ["scalar work", `let sum = 0; for (let i = 0; i < 5000; i++) sum += i; ${ABS}`, 1],
    ["waves of blocks", `DataCopy(raw, gm[GetBlockIdx() * 8192], 8192); PipeBarrier(PIPE_ALL); ${ABS}`, 100],
  ];
  for (const [what, body, blockDim] of kernels) {
    it(`accounts for the whole launch through ${what}`, () => {
      const { sites, duration } = timed(body, { blockDim }).profile;
      const starts = (Math.ceil(blockDim / 48) * FITTED.blockStartCycles) / MEGAHERTZ;
      assertNear(
        sites.reduce((sum, { critical }) => sum + critical, 0),
        duration - FITTED.launchMicroseconds - starts,
        0.01,
      );
    });
  }
});
