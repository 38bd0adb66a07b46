import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, beforeEach, describe, it } from "mocha";
import { writeAll } from "../../../cli/export";
import { ROOT } from "../../support/simulate";
import { assertCompiles, compile, inProject } from "./compiler";
import { exportFile, exportSource } from "./support";

const floats = (data: Uint8Array) => [...new Float32Array(new Uint8Array(data).buffer)];

describe("an exported project", function () {
  this.timeout(60_000);

  it("has the launch's own data", () => {
    const { files } = exportFile(join(ROOT, "examples", "leaky-relu.asc.ts"), "golden files");
    const data = (name: string) => Buffer.from(files.find((file) => file.name === name)!.data);
    assert.deepEqual(data("input/x.bin"), readFileSync(join(ROOT, "examples", "data", "leaky-relu-x.bin")));
    assert.deepEqual(data("golden/y.bin"), readFileSync(join(ROOT, "examples", "data", "leaky-relu-golden.bin")));
  });

  it("has a golden file for matmulOf, and safe file names", () => {
    const { files } = exportSource(`
      const k = kernel.vector((a, b, c) => {});
      launch("test", k, () => {
        const [a, b] = [input("../X", float, [2, 2], [1, 2, 3, 4]), input('"x', float, [2, 2], [5, 6, 7, 8])];
        return { blockDim: 1, args: [a, b, output("NUL", float, [2, 2], matmulOf(a, b))] };
      });`);
    const data = files.filter(({ name }) => name.endsWith(".bin"));
    assert.deepEqual(
      data.map(({ name }) => name),
      ["input/v_X.bin", "input/_x.bin", "golden/NUL2.bin"],
    );
    assert.deepEqual(floats(data[2].data), [19, 22, 43, 50]);
  });

  it("has a host program that passes the tiling, and tells right outputs from wrong", () => {
    const exported = exportSource(`import type { ScalarOf } from "ascendc";
      import { kernel, launch, inout, half, uint32_t } from "ascendc";
      interface Tiling { at: ScalarOf<uint32_t>; inner: { bits: number[] }; isOn: boolean }
      const k = kernel.vector((y, tiling: Tiling) => {
        if (tiling.isOn) y.SetValue(tiling.at, tiling.inner.bits[1]);
      });
      launch("a \\"name\\"\\n\\\\", k, () => ({
        blockDim: 1,
        // 0x3c00 is 1 as a half, and 0x4000 is 2.
        args: [inout("y", half, [2], 1, [1, 2]), { at: 3, inner: { bits: [0, 0x40] }, isOn: true }],
      }));`);
    assert.match(exported.text("k_tiling.h"), /uint32_t at;/);
    inProject(exported, (folder) => {
      assert.equal(compile(folder, "main.asc", "-o", "demo"), "");
      const run = () => spawnSync(join(folder, "demo"), { cwd: folder, encoding: "utf8" });
      assert.match(run().stdout, /0 of 2 elements differ\npassed/);
      writeFileSync(join(folder, "input", "y.bin"), Uint8Array.of(0, 0xbc, 0, 0x3c));
      const { status, stdout } = run();
      assert.match(stdout, /element 0 is -1, not 1/);
      assert.equal(status, 1);
    });
  });

  it("has a host program that fills one of the API's tiling structs", () => {
    assertCompiles(exportFile(join(ROOT, "examples", "rms-norm.asc.ts")), "main.asc");
  });

  it("needs a launch, and reports one that fails", () => {
    const kernel = "const k = kernel.vector(() => {});";
    assert.match(exportSource(kernel).findings[0].message, /needs a launch/);
    const { files, findings } = exportSource(`${kernel}\nlaunch("test", k, () => { throw new Error("no data"); });`);
    assert.deepEqual([files, findings[0].line], [[], 2]);
  });
});

describe("writing an exported project", () => {
  const files = ["a.asc", "input/x.bin"].map((name) => ({ name, data: Buffer.from("new") }));
  let folder: string;
  beforeEach(() => (folder = mkdtempSync(join(tmpdir(), "ascendc-export-"))));
  afterEach(() => rmSync(folder, { recursive: true }));

  it("writes nothing if one file exists, unless forced", () => {
    mkdirSync(join(folder, "input"));
    writeFileSync(join(folder, "input", "x.bin"), "old");
    assert.throws(() => writeAll(folder, files), /x\.bin exists; add --force/);
    assert.deepEqual(readdirSync(folder), ["input"]);
    assert.equal(readFileSync(join(folder, "input", "x.bin"), "utf8"), "old");
    writeAll(folder, files, true);
    assert.deepEqual(readdirSync(folder), ["a.asc", "input"]);
    assert.equal(readFileSync(join(folder, "input", "x.bin"), "utf8"), "new");
  });

  it("leaves nothing behind when a write fails", () => {
    assert.throws(
      () => writeAll(join(folder, "out"), [...files, { name: "b", data: undefined as never }]),
      /cannot write/,
    );
    assert.deepEqual(readdirSync(folder), []);
  });
});
