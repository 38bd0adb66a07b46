import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "mocha";
import { until } from "../editor/support/until";
import { inspect } from "../server/support/processes";
import { complete, kernelWith, launchWith } from "../server/support/read";
import { ROOT } from "../support/simulate";
import { sandbox } from "./support";

describe("an interrupted command", () => {
  const { start, write, folder } = sandbox();

  /** Starts a run that never ends, and waits until its simulator is busy. */
  async function startEndlessRun() {
    const file = write("endless.asc.ts", complete(kernelWith("while (flag) {}") + launchWith(16, true)));
    const command = start("run", file, "--limit", "loopSeconds=600", "--format", "json");
    await once(command.stderr, "data");
    const { children } = inspect(command.pid!);
    assert.equal(children.length, 1);
    return { command, simulator: children[0] };
  }

  it("leaves no simulator behind when it is killed", async () => {
    const { command, simulator } = await startEndlessRun();
    command.kill("SIGKILL");
    await until("the simulator's end", () => !inspect(simulator).isAlive);
  });

  it("reports an incomplete launch when its simulator is killed", async () => {
    const { command, simulator } = await startEndlessRun();
    const [output, closed] = [command.stdout.toArray(), once(command, "close")];
    process.kill(simulator, "SIGKILL");
    const { launches, findings } = JSON.parse((await output).join(""));
    assert.deepEqual([(await closed)[0], launches[0].status, findings[0].rule], [1, "incomplete", "kernel-error"]);
  });

  it("keeps the old file, and no draft, when it exits in the middle of writing", () => {
    const path = join(folder, write("out/trace.json", "old"));
    const script = `require("./server/profiles/write-whole").writeWhole(process.argv[1], (function* () {
      yield "half";
      process.exit(130);
    })());`;
    const { status } = spawnSync(process.execPath, ["--require", "tsx/cjs", "--eval", script, path], { cwd: ROOT });
    assert.deepEqual(
      [status, readdirSync(join(folder, "out")), readFileSync(path, "utf8")],
      [130, ["trace.json"], "old"],
    );
  });
});
