// `npm start`: builds, runs the add example, packs the VSIX, and opens VS Code on the examples.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { dirname, join, relative } from "node:path";
import { buildAll } from "./build";
import { layOutExtension, packExtension } from "./package";
import { DIST, findOnPath, GENERATED, isProgram, ROOT } from "./support/paths";
import { run, runMain } from "./support/processes";

runMain(async () => {
  console.log("Building…");
  await buildAll();
  console.log("Packing the extension…");
  const vsix = relative(ROOT, await packExtension());
  console.log("\n> ascendc run examples/add.asc.ts\n");
  run(process.execPath, [join(DIST, "cli.js"), "run", join("examples", "add.asc.ts")]);

  console.log(`\nThe extension is packed as ${vsix}; "Extensions: Install from VSIX…" installs it for good.`);
  const code = findVSCode();
  if (!code) {
    console.log("`code` is not on the PATH. `npm run editor` serves the same editor in a browser.");
    return;
  }
  console.log("Opening VS Code on examples/, with the extension loaded for that window alone.");
  const [extension, examples] = [join(GENERATED, "extension"), join(ROOT, "examples")];
  await layOutExtension(extension);
  const args = [`--extensionDevelopmentPath=${extension}`, examples, join(examples, "add.asc.ts")];
  const env = { ...process.env, ELECTRON_RUN_AS_NODE: undefined };
  const editor = spawn(code, args, { detached: true, stdio: "ignore", env });
  await once(editor, "spawn");
  editor.unref();
});

/** On Windows `code` is a batch file, which would need a shell; the program itself is one folder up. */
function findVSCode(): string | undefined {
  const code = findOnPath("code");
  if (!code?.endsWith(".cmd")) return code;
  return [join(dirname(code), "..", "Code.exe")].find(isProgram);
}
