import { join } from "node:path";
import { SimulatorProcess, type JobListener } from "../server/runner/simulator-process";
import { printable } from "./format/terminal";

/** The bundles lie side by side. */
export const SIMULATOR_ENTRY = join(__dirname, "simulator.js");

export async function withSimulator<Result>(use: (simulator: SimulatorProcess) => Promise<Result>): Promise<Result> {
  const simulator = new SimulatorProcess(SIMULATOR_ENTRY, (text) => process.stderr.write(printable(text)));
  try {
    return await use(simulator);
  } finally {
    simulator.dispose();
  }
}

/** Rewrites one line on a terminal. Elsewhere it prints only the lines that `isMilestone` marks. */
export function showProgress(text: string, isMilestone = false): void {
  const { stderr } = process;
  if (stderr.isTTY) stderr.write(`\r\x1b[K${printable(text).slice(0, (stderr.columns || 80) - 1)}`);
  else if (isMilestone) stderr.write(`${printable(text)}\n`);
}

export function launchProgress(verb: string): JobListener {
  let label = "";
  return {
    onLaunchStart: ({ name }, index, total) =>
      showProgress((label = `${verb} "${name}" (${index + 1}/${total})`), true),
    onProgress: (fraction) => showProgress(`${label} ${Math.round(fraction * 100)}%`),
    onResult: () => showProgress(""),
  };
}
