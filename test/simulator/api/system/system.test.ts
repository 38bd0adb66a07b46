import assert from "node:assert/strict";
import { describe, it } from "mocha";
import { formatLikeC } from "../../../../simulator/api/system/format";
import { AlignUp, CeilDivision, CountLeadingZero, GetBitCount, GetSFFValue } from "../../../../simulator/ascendc";
import { range, runOnChip } from "../../../support/on-chip";
import { assertPasses, simulate } from "../../../support/simulate";

describe("system calls", () => {
  it("format as C does", () => {
    // The expected text is from Python's % operator.
    const values = [42, 42, -42, 255, 255, 7, 3.14159, -2.5, 12345.678, 0.0001234, 1234567, 100, "hi", 65, 3];
    assert.equal(
      formatLikeC("%5d|%-5d|%05d|%x|%X|%u|%.2f|%8.3f|%e|%g|%g|%g|%s|%c|%%|%+d", values),
      "   42|42   |-0042|ff|FF|7|3.14|  -2.500|1.234568e+04|0.0001234|1.23457e+06|100|hi|A|%|+3",
    );
    assert.equal(formatLikeC("%u %lu %f %d", [-1, 2n ** 63n, NaN]), "4294967295 9223372036854775808 nan %d");
  });

  it("dump a tensor's values", () => {
    const { report } = runOnChip({ a: ["half", range(16, (i) => i / 2)] }, "DumpTensor(a, 5, 6, { shape: [2, 3] });");
    assert.equal(
      report.prints[0].text,
      "DumpTensor: desc=5, data_type=half, position=UB, dump_size=6\n0, 0.5, 1\n1.5, 2, 2.5\n",
    );
  });

  it("stop printing at the limit, and count the rest", () => {
    const body = 'for (let i = 0; i < 100; i++) printf("%99d\\n", i);';
    const { report } = runOnChip({}, body, {}, { limits: { printKilobytes: 1 } });
    assert.deepEqual([report.prints.length, report.droppedPrints], [10, 90]);
  });

  it("report a failed assertion on its line and core", () => {
    const { problems } = simulate(`const k = kernel.vector(() => {
      ASSERT(GetBlockIdx() < 2, "block %d is one too many", GetBlockIdx());
    });
    launch("l", k, () => ({ blockDim: 3, args: [] }));`);
    assert.deepEqual(
      problems.map(({ rule, line, message }) => [rule, line, message]),
      [["kernel-error", 2, "This assertion fails on vector core 2. block 2 is one too many"]],
    );
  });

  it("leave GM as it is when a cube core is told to fill it, and warn of that", () => {
    const result = simulate(`const k = kernel.cube((x: GM_ADDR) => {
      const xGm = new GlobalTensor(float);
      xGm.SetGlobalBuffer(x.as(float));
      InitGlobalMemory(xGm, 8, 0);
    });
    launch("l", k, () => ({ blockDim: 1, args: [inout("x", float, [8], 3, 3)] }));`);
    assert.deepEqual(
      [result.report.status, ...result.problems.map(({ rule, severity, line }) => [rule, severity, line])],
      ["passed", ["unsupported", "warning", 4]],
    );
  });

  it("count bits and round", () => {
    assert.deepEqual(
      [GetBitCount(1, 0xffff), GetBitCount(0, 0xffff), CountLeadingZero(0x0fff), CountLeadingZero(0)],
      [16, 48, 52, 64],
    );
    assert.deepEqual(
      [GetSFFValue(1, 28), GetSFFValue(0, 2n ** 64n - 1n), CeilDivision(7, 0), AlignUp(33, 32)],
      [2, -1, 0, 64],
    );
  });

  it("read the estimated time from the 50 MHz counter", () => {
    const body = `const before = GetSystemCycle();
      for (let i = 0; i < 1000; i++) Duplicate(a, 1, 4096);
      PipeBarrier(PIPE_ALL);
      printf("%d", GetSystemCycle() - before);`;
    const { prints, profile } = runOnChip({ a: ["float", 4096] }, body).report;
    assert.equal(prints.length, 1);
    assert.ok(Math.abs(Number(prints[0].text) - 50 * profile!.metrics["aiv_time(us)"]) < 20, prints[0].text);
  });

  it("fill GM, and reach a list of buffers and 64-bit values", () => {
    assertPasses(
      simulate(`const k = kernel.vector((list, big) => {
        const tensors = new ListTensorDesc(list);
        for (let i = 0; i < tensors.GetSize(); i++) {
          const gm = new GlobalTensor(half);
          gm.SetGlobalBuffer(tensors.GetDataPtr(half, i));
          InitOutput(gm, 21, i + 0.5);
        }
        WriteGmByPassDCache(big.as(int64_t).add(1), ReadGmByPassDCache(big.as(int64_t)));
      });
      launch("l", k, () => ({ blockDim: 1, args: [
        [output("a", half, [21], 0.5), output("b", half, [21], 1.5)],
        inout("big", int64_t, [2], [2n ** 62n + 1n, 0n], 2n ** 62n + 1n),
      ] }));`),
    );
  });
});
