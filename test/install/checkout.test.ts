// The README's commands, in a fresh copy of the source with nothing beside it.
import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { delimiter, join } from "node:path";
import { after, before, describe, it } from "mocha";
import { chromium } from "playwright-core";
import { contributes, name, version } from "../../package.json";
import { npm, run } from "../../scripts/support/processes";
import { findChromium } from "../editor/support/hosts";
import { PATIENCE_MILLISECONDS, until } from "../editor/support/until";
import { copySource, makeScratch, QUIET, removeScratch } from "./support";

/** It writes down its arguments. It is compiled because Windows starts no script without a shell. */
const STAND_IN_FOR_CODE = String.raw`#include <cstdio>
int main(int count, char** args) {
  std::FILE* file = std::fopen("opened.part", "wb");
  for (int i = 1; i < count; i++) std::fprintf(file, "%s\n", args[i]);
  std::fclose(file);
  return std::rename("opened.part", "opened.txt");
}
`;

describe("in a fresh checkout", function () {
  this.timeout(15 * 60_000);
  let scratch: string;
  let cwd: string;
  let started: string;
  const environment = (variables: Record<string, string>) => ({
    // Windows spells it Path, and of two spellings either may win.
    ...Object.fromEntries(Object.entries(process.env).filter(([key]) => key.toUpperCase() !== "PATH")),
    PATH: process.env.PATH,
    npm_config_prefer_offline: "true",
    ...variables,
  });

  /** Lays the stand-in out as VS Code's installers do, and gives the folder for the PATH. */
  function installStandIn() {
    const bin = join(scratch, "VS Code", "bin");
    mkdirSync(bin, { recursive: true });
    const isWindows = process.platform === "win32";
    if (isWindows) writeFileSync(join(bin, "code.cmd"), "");
    const program = isWindows ? join(bin, "..", "Code.exe") : join(bin, "code");
    run("g++", ["-x", "c++", "-", "-o", program], { ...QUIET, input: STAND_IN_FOR_CODE });
    return bin;
  }

  before(() => {
    scratch = makeScratch();
    cwd = join(scratch, "my 算子");
    copySource(cwd);
    const env = environment({ PATH: installStandIn() + delimiter + process.env.PATH });
    started = npm(["start"], { ...QUIET, cwd, env });
  });

  after(() => removeScratch(scratch));

  it("`npm start` installs, builds, runs the add example and packs the VSIX", () => {
    assert.deepEqual(started.match(/^\w+: \w+(?= on Ascend)/gm), [
      "aligned: passed",
      "unaligned: passed",
      "large: passed",
    ]);
    assert.ok(existsSync(join(cwd, `${name}-${version}.vsix`)));
  });

  it("`npm start` opens `code` on the examples, with the extension and its TypeScript plugin", async () => {
    const opened = await until("the stand-in for code", () => readFileSync(join(cwd, "opened.txt"), "utf8"));
    // On Windows the stand-in gets its arguments in a code page that may lack Chinese.
    const shape = (text: string) => text.replace(/my [^\\/]+/g, "my");
    const extension = join(cwd, "generated", "extension");
    const expected = [
      `--extensionDevelopmentPath=${extension}`,
      join(cwd, "examples"),
      join(cwd, "examples", "add.asc.ts"),
    ];
    assert.deepEqual(opened.trimEnd().split("\n").map(shape), expected.map(shape));
    const plugin = createRequire(__filename)(
      join(extension, "node_modules", contributes.typescriptServerPlugins[0].name),
    );
    assert.equal(typeof plugin, "function");
    assert.ok(existsSync(join(extension, "dist", "extension.js")));
  });

  it("`npx ascendc` is the checkout's own command", () => {
    const env = environment({ npm_config_cache: join(scratch, "empty cache") });
    const args = ["exec", "--offline", "--", "ascendc", "run", "examples/matmul.asc.ts", "--launch", "small"];
    assert.match(npm(args, { ...QUIET, cwd, env }), /^small: passed/m);
  });

  it("`npm test` runs a folder of tests", () => {
    const output = npm(["test", "--", "test/scripts"], { ...QUIET, cwd, env: environment({}) });
    assert.match(output, /^[1-9]\d* passed, 0 failed$/m);
  });

  it("`npm test` says first and last how to get g++, where there is none", () => {
    // The first step alone, in a project that needs nothing and whose tests fail at once.
    const bare = join(scratch, "bare");
    cpSync(join(cwd, "scripts", "bootstrap.mjs"), join(bare, "scripts", "bootstrap.mjs"));
    writeFileSync(join(bare, "package-lock.json"), JSON.stringify({ packages: { "": { devDependencies: {} } } }));
    const args = [join(bare, "scripts", "bootstrap.mjs"), "test"];
    const { status, stderr } = spawnSync(process.execPath, args, {
      cwd,
      env: environment({ PATH: "" }),
      encoding: "utf8",
    });
    assert.equal(status, 1);
    assert.equal(stderr.match(/There is no g\+\+ on the PATH/g)?.length, 2, stderr);
  });

  // Elsewhere the tests use desktop VS Code, and do not build the one for the browser.
  if (process.platform === "linux") {
    it("`npm run editor` serves the examples behind a password, with the extension, until it is interrupted", async () => {
      const editor = spawn("npm", ["run", "editor"], { cwd, env: environment({}), detached: true });
      const closed = once(editor, "close");
      let output = "";
      for (const stream of [editor.stdout, editor.stderr]) stream.on("data", (text) => (output += text));
      const address = () => /Open +(\S+)\nPassword +(\S+)\n/.exec(output);
      try {
        await until("the editor's address", () => address() ?? editor.exitCode, 5 * PATIENCE_MILLISECONDS);
        const [, url, password] = address() ?? assert.fail(output);
        await assertShowsLens(url, password);
      } finally {
        if (editor.exitCode === null) process.kill(-editor.pid!, "SIGINT");
        await closed;
      }
      await until("the port to close", () =>
        fetch(address()![1]).then(
          () => false,
          () => true,
        ),
      );
    });
  }
});

async function assertShowsLens(url: string, password: string) {
  const browser = await chromium.launch({
    executablePath: findChromium(),
    args: ["--disable-gpu", "--disable-background-networking"],
  });
  try {
    const page = await browser.newPage({ viewport: { width: 1400, height: 2400 } });
    page.setDefaultTimeout(2 * PATIENCE_MILLISECONDS);
    await page.goto(url);
    await page.locator("input[type=password]").fill(password);
    await page.keyboard.press("Enter");
    // The welcome page may open over the file, which is then opened again.
    await until(
      "a lens",
      async () => {
        await page.getByRole("treeitem", { name: "add.asc.ts", exact: true }).first().dblclick();
        await page.locator(".codelens-decoration a", { hasText: "Run kernel" }).first().waitFor({ timeout: 10_000 });
        return true;
      },
      2 * PATIENCE_MILLISECONDS,
    );
  } finally {
    await browser.close();
  }
}
