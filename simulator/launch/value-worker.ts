// A thread that helps to compute one launch's values; see threads/team.ts.
import { workerData } from "node:worker_threads";
import type { ForeignLanguage } from "../loader/foreign";
import { Watchdog } from "../loader/watchdog";
import { Heap } from "../numeric/heap";
import { loadFile } from "./job";
import { planLaunch } from "./plan";
import { Abandoned, Board } from "./threads/board";
import { doShare } from "./threads/share";
import type { WorkerData, WorkerMessage } from "./threads/team";

function help({ job, modules, launch, memory, thread, port, end }: WorkerData, board: Board): void {
  // The main thread has translated and compiled everything already.
  const foreign: ForeignLanguage = {
    handles: (path) => !path.endsWith(".ts"),
    translate: (path) => ({ path, text: "" }),
  };
  const { program, declarations, findings, sources } = loadFile(job, {
    compile: ({ path }) => modules.get(path)!,
    foreign,
  });
  const { limits } = sources;
  const plan = planLaunch(
    declarations.find(({ name, grid }) => name === launch && !grid)!,
    {},
    job,
    limits,
  );
  if (plan.space.end !== end) throw new Abandoned();
  doShare({
    ...{ plan, sites: program.sites, limits, findings, board, thread },
    watchdog: new Watchdog(limits, "seconds"),
    heap: new Heap(memory, thread),
    onCompared: (index, comparison) => port.postMessage({ index, comparison } satisfies WorkerMessage),
  });
}

const board = new Board((workerData as WorkerData).board);
try {
  help(workerData, board);
} catch {
  // The main thread meets the same fault when it runs the launch alone, and reports it then.
  board.abandon();
}
