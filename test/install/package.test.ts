// The npm package, installed outside the checkout in the two ways that the manual names.
import assert from "node:assert/strict";
import { cpSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { after, before, describe, it } from "mocha";
import { ROOT } from "../../scripts/support/paths";
import { npm, run } from "../../scripts/support/processes";
import { copySource, makeScratch, QUIET, removeScratch } from "./support";

const CPP_LAUNCH = `import { input, half, launch } from "ascendc";
import { from_cpp } from "./one.cpp";
import { from_asc } from "./two.asc";
for (const kernel of [from_cpp, from_asc]) launch("one", kernel, () => ({ blockDim: 1, args: [input("x", half, [16], 0)] }));
`;

const MIXED_TYPES = `import { Add, float, half, LocalTensor } from "ascendc";
export const add = (a: LocalTensor<half>, b: LocalTensor<float>) => Add(a, a, b, 16);
`;

const SOURCES: Record<string, (scratch: string) => string> = {
  "the tarball of `npm pack`"(scratch) {
    npm(["pack", "--ignore-scripts", "--pack-destination", scratch], QUIET);
    return join(
      scratch,
      readdirSync(scratch).find((name) => name.endsWith(".tgz"))!,
    );
  },

  /** A repository of the files as they are now, whether or not they are committed. */
  "a local git URL"(scratch) {
    const cwd = join(scratch, "repository");
    copySource(cwd);
    const identity = ["-c", "user.name=Test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"];
    for (const args of [["init"], ["add", "."], [...identity, "commit", "-m", "Snapshot"]])
      run("git", args, { ...QUIET, cwd });
    return `git+${pathToFileURL(cwd)}`;
  },
};

for (const [title, makeSource] of Object.entries(SOURCES)) {
  describe(`installed from ${title}`, function () {
    this.timeout(15 * 60_000);
    let scratch: string;
    let cwd: string;
    const typeCheck = (...files: string[]) =>
      run(
        process.execPath,
        [
          require.resolve("typescript/bin/tsc"),
          ...["--strict", "--noEmit", "--target", "es2022", "--module", "nodenext"],
          ...files,
        ],
        { ...QUIET, cwd },
      );

    before(() => {
      scratch = makeScratch();
      cwd = join(scratch, "my 算子");
      mkdirSync(cwd);
      writeFileSync(join(cwd, "package.json"), '{ "private": true }');
      for (const name of ["add.asc.ts", "matmul.asc.ts"]) cpSync(join(ROOT, "examples", name), join(cwd, name));
      // The flag stops an optional development dependency from downloading a binary.
      const env = { ...process.env, npm_config_build_from_source: "true" };
      npm(["install", "--prefer-offline", "--no-audit", "--no-fund", makeSource(scratch)], { ...QUIET, cwd, env });
    });

    after(() => removeScratch(scratch));

    it("brings no other package with it", () => {
      assert.deepEqual(
        readdirSync(join(cwd, "node_modules")).filter((name) => !name.startsWith(".")),
        ["ascendc"],
      );
    });

    it("runs both starter kernels with `ascendc run`", () => {
      for (const [file, launch] of [
        ["add.asc.ts", "unaligned"],
        ["matmul.asc.ts", "small"],
      ]) {
        const command = ["ascendc", "run", file, "--launch", launch, "--format", "json"];
        const { launches } = JSON.parse(npm(["exec", "--offline", "--no", "--", ...command], { ...QUIET, cwd }));
        assert.deepEqual([launches.length, launches[0].name, launches[0].status], [1, launch, "passed"]);
      }
    });

    it('gives "ascendc" and imported C++ kernels their types, which reject mixed element types', () => {
      writeFileSync(join(cwd, "cpp.asc.ts"), CPP_LAUNCH);
      writeFileSync(join(cwd, "mixed.asc.ts"), MIXED_TYPES);
      assert.equal(typeCheck("add.asc.ts", "matmul.asc.ts", "cpp.asc.ts"), "");
      assert.throws(() => typeCheck("mixed.asc.ts"), /mixed\.asc\.ts\(2,\d+\): error TS(2345|2769)/);
    });
  });
}
