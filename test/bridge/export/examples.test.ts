import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { before, describe, it } from "mocha";
import { startParser } from "../../../bridge/syntax/parser";
import { ROOT } from "../../support/simulate";
import { assertCompiles, compile, inProject } from "./compiler";
import { assertRoundTrip, exportFile } from "./support";

const EXAMPLES = join(ROOT, "examples");

describe("exporting the examples", function () {
  this.timeout(120_000);
  before(startParser);

  for (const name of readdirSync(EXAMPLES).filter((file) => file.endsWith(".asc.ts"))) {
    it(`${name} is valid C++, and runs the same when imported again`, () => {
      const file = join(EXAMPLES, name);
      const exported = exportFile(file, /launch\("(small)"/.exec(readFileSync(file, "utf8"))?.[1]);
      assertRoundTrip(exported);
      assertCompiles(exported);
    });
  }

  it("has declarations that reject a wrong call", () => {
    const { files, kernel, kernelFile } = exportFile(join(EXAMPLES, "leaky-relu.asc.ts"));
    const faults: [string, string][] = [
      ["static_cast<half>(this->slope)", "this->slope"],
      ["DeQue<half>()", "DeQue<float>()"],
      ["AscendC::DataCopy(xLocal", "DataCopy2(xLocal"],
    ];
    for (const [right, wrong] of faults) {
      assert.ok(kernel.includes(right));
      const broken = [{ name: kernelFile, data: Buffer.from(kernel.replace(right, wrong)) }, ...files.slice(1)];
      assert.match(
        inProject({ files: broken }, (folder) => compile(folder, "-fsyntax-only", kernelFile)),
        /error/,
      );
    }
  });
});
