import assert from "node:assert/strict";
import { describe, it } from "mocha";
import { newLaunch } from "../../../server/edits/new-launch";
import { quickFixes } from "../../../server/edits/quick-fixes";
import { assertPasses, simulate } from "../../support/simulate";
import { complete, read, SMALL_ADD as ADD } from "../support/read";
import { apply } from "./support";

/** Applies one fix of the first finding, which must be of `rule`. The result must run and match its expected values. */
function fix(source: string, rule: string, title: RegExp) {
  const [finding] = simulate(source).problems;
  assert.equal(finding?.rule, rule);
  const fixes = quickFixes(finding, source);
  const chosen = fixes.find((candidate) => title.test(candidate.title));
  assert.ok(chosen, `offered: ${fixes.map((other) => other.title)}`);
  const fixed = apply(source, chosen.replacements);
  assertPasses(simulate(fixed));
  assert.deepEqual(read(fixed).findings, []);
  return fixed;
}

/** Copies `length` ones from x to y through `ub`, by `body`. */
function copying(body: string, length = 32) {
  return complete(`
const k = kernel.vector((x: GM_ADDR, y: GM_ADDR, n: number) => {
  const [xGm, yGm] = [new GlobalTensor(half), new GlobalTensor(half)];
  xGm.SetGlobalBuffer(x.as(half));
  yGm.SetGlobalBuffer(y.as(half));
  const ub = new LocalTensor(half, TPosition.VECIN, 0, 64);
  ${body}
});
launch("a", k, () => ({ blockDim: 1, args: [input("x", half, [64], 1), output("y", half, [${length}], 1), ${length}] }));`);
}

describe("quick fixes", () => {
  const RACE = copying("DataCopy(ub, xGm, 32);\n  DataCopy(yGm, ub, 32);");
  const STORE = "PipeBarrier(PIPE_ALL); DataCopy(yGm, ub, 32);";

  it("inserts a flag pair, with its imports and in the file's line endings", () => {
    const fixed = fix(RACE.replaceAll("\n", "\r\n"), "race", /SetFlag and WaitFlag/);
    assert.ok(
      fixed.includes(
        "  SetFlag(HardEvent.MTE2_MTE3, EVENT_ID0);\r\n  WaitFlag(HardEvent.MTE2_MTE3, EVENT_ID0);\r\n  DataCopy(yGm",
      ),
    );
  });

  it("adds braces under a bare if, and keeps clear of an id that is pending", () => {
    const pair = (call: string) => `${call}(HardEvent.MTE2_MTE3, 0);`;
    fix(
      copying(`${pair("SetFlag")} DataCopy(ub, xGm, 32);\n  if (n > 0) DataCopy(yGm, ub, 32);\n ${pair("WaitFlag")}`),
      "race",
      /SetFlag/,
    );
  });

  it("spells names as the file imports them", () => {
    const namespaced = `import * as AscendC from "ascendc";\n${RACE.replace("DataCopy,", "DataCopy, SetFlag as set,")}`;
    assert.match(fix(namespaced, "race", /SetFlag/), /set\(AscendC\.HardEvent.*\n\s*AscendC\.WaitFlag/);
  });

  it("does not import over a name of the user's", () => {
    assert.match(fix(`${RACE}\nfunction WaitFlag() {}`, "race", /SetFlag/), /WaitFlag as WaitFlag_/);
  });

  it("inserts a barrier between two copies on one pipe", () => {
    fix(
      copying(`DataCopy(ub, xGm, 32);\n  DataCopy(ub, xGm[32], 32);\n  ${STORE}`),
      "race",
      /PipeBarrier\(PIPE_MTE2\)/,
    );
  });

  it("rounds a literal or an expression up", () => {
    const rounding = (count: string) => fix(copying(`DataCopy(ub, xGm, ${count}); ${STORE}`), "copy-length", /Round/);
    assert.match(rounding("20"), /xGm, 32\)/);
    assert.match(rounding("n - 12"), /xGm, Math\.ceil\(\(n - 12\) \/ 16\) \* 16\)/);
  });

  it("switches to DataCopyPad in either direction", () => {
    fix(
      copying("DataCopy(ub, xGm, 32); PipeBarrier(PIPE_ALL); DataCopy(yGm, ub, n - 1 + 1);", 20),
      "copy-length",
      /DataCopyPad/,
    );
    fix(copying(`DataCopy(ub, xGm, n); ${STORE}`, 20), "copy-length", /DataCopyPad/);
  });

  it("truncates the division that a fraction comes from, which mends all its uses", () => {
    const body =
      "const count = (n * 2 + 1) / 2;\n DataCopy(ub, xGm, count); PipeBarrier(PIPE_ALL); DataCopy(yGm, ub, count);";
    assert.match(
      fix(copying(body), "fractional-size", /Math\.trunc/),
      /const count = Math\.trunc\(\(n \* 2 \+ 1\) \/ 2\);/,
    );
  });

  it("truncates an index, and a shorthand field", () => {
    fix(copying(`DataCopy(ub, xGm[n * 0.01], 32); ${STORE}`), "fractional-size", /trunc\(n \* 0\.01\)/);
    fix(
      copying(`const blockLen = 2.5; DataCopy(ub, xGm, { blockLen }); ${STORE}`),
      "fractional-size",
      /trunc\(blockLen\)/,
    );
  });

  it("frees a tensor where it is held last, which is in another method than its allocation", () => {
    const line = "    this.outQueueZ.FreeTensor(zLocal);\n";
    assert.equal(fix(ADD.replace(line, ""), "queue-state", /Free zLocal/), ADD);
    fix(ADD.replace("    this.inQueueX.FreeTensor(xLocal);\n", ""), "queue-state", /Free xLocal/);
  });

  it("frees a leaked tensor after its last use through a view", () => {
    const body = `const q = new TQue(TPosition.VECIN, 1); new TPipe().InitBuffer(q, 1, 64);
      const t = q.AllocTensor(half);
      const view = t[0];
      DataCopy(view, xGm, 32); PipeBarrier(PIPE_ALL);
      DataCopy(yGm, view, 32); // out`;
    assert.match(fix(copying(body), "tensor-leak", /Free t /), /\/\/ out\n {6}q\.FreeTensor\(t\);/);
  });
});

describe("a new launch", () => {
  it("runs the add example, with each tiling field and a name of its own", () => {
    const source = ADD.slice(0, ADD.indexOf("function addTiling")).replace(/ (input|launch|output|uniform),/g, "");
    const written = apply(source, newLaunch(read(source).kernels[0], source, ["add_custom"]));
    assert.match(
      written,
      /output\("z", half, \[256\]\),\n {4}\{ formerNum: 1, formerLength: 256, tailLength: 256, tileLength: 256 \}/,
    );
    const { problems, report } = simulate(written);
    assert.deepEqual([report.name, report.status, problems], ["add_custom 2", "unverified", []]);
  });
});
