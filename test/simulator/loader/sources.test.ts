import assert from "node:assert/strict";
import { existsSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, describe, it } from "mocha";
import { DEFAULT_LIMITS } from "../../../simulator/limits";
import { Sources } from "../../../simulator/loader/sources";
import { makeScratch, removeScratch } from "../../install/support";

describe("an import in another letter case", () => {
  let folder: string;

  before(() => {
    folder = makeScratch();
    mkdirSync(join(folder, "lib"));
    writeFileSync(join(folder, "lib", "helper.ts"), "saved");
    // Where case counts, links stand in for a file system on which it does not.
    if (existsSync(join(folder, "Lib"))) return;
    symlinkSync("lib", join(folder, "Lib"));
    symlinkSync("helper.ts", join(folder, "lib", "Helper.ts"));
  });

  after(() => removeScratch(folder));

  it("finds the file under the editor's name, so that its unsaved text and its changes count", () => {
    const helper = join(folder, "lib", "helper.ts");
    const sources = new Sources({ [helper]: "unsaved" }, DEFAULT_LIMITS);
    const path = sources.resolveImport("./Lib/Helper", join(folder, "k.asc.ts"))!;
    assert.deepEqual([path, sources.consulted.has(helper), sources.read(path)], [helper, true, "unsaved"]);
  });

  it("keeps the editor's spelling of the importing file's folder", () => {
    const path = new Sources({}, DEFAULT_LIMITS).resolveImport("./Helper", join(folder, "Lib", "k.asc.ts"));
    assert.equal(path, join(folder, "Lib", "helper.ts"));
  });
});
