// Makes the code caches by small runs, so that they hold the functions that every run needs.
import { once } from "node:events";
import { join } from "node:path";
import { WRITE_CACHES } from "../server/runner/code-cache";
import { SimulatorProcess } from "../server/runner/simulator-process";
import { DIST, ROOT } from "./support/paths";
import { run, runMain } from "./support/processes";

const LAUNCHES = { "add.asc.ts": "aligned", "matmul.asc.ts": "ragged" };

runMain(async () => {
  process.env[WRITE_CACHES] = "1";
  run(process.execPath, [join(DIST, "cli.js"), "--version"], { stdio: "ignore" });
  const simulator = new SimulatorProcess(join(DIST, "simulator.js"));
  for (const [file, name] of Object.entries(LAUNCHES)) {
    await simulator.run({
      file: join(ROOT, "examples", file),
      task: { kind: "launches", names: [name], values: true },
    });
  }
  const child = simulator.warmUp();
  child.disconnect();
  await once(child, "exit");
});
