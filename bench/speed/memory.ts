// The peak resident memory of the simulator's process, threads included.
import { SimulatorProcess } from "../../server/runner/simulator-process";
import type { Job } from "../../simulator/launch/job";
import { matmulJob } from "./dry-runs";
import { ADD, MATMUL, SIMULATOR_ENTRY, type Figure } from "./measure";

const MEGABYTE = 1e6;

async function peakOf(work: string, job: Job, atMost: number): Promise<Figure> {
  const simulator = new SimulatorProcess(SIMULATOR_ENTRY);
  const [{ report }] = (await simulator.run(job)).results;
  simulator.dispose();
  if (!["passed", "unverified"].includes(report.status))
    throw new Error(`${work} failed: ${JSON.stringify(report.findings)}`);
  const measured = `${report.instructionCount.toLocaleString("en-US")} instructions`;
  return {
    work: `Peak memory, ${work}`,
    measured,
    value: simulator.peakBytes / MEGABYTE,
    unit: " MB",
    target: { atMost: Math.round(atMost) },
  };
}

export async function measureMemory(): Promise<Figure[]> {
  const withValues = (file: string, name: string, tensorBytes: number): Promise<Figure> =>
    peakOf(
      `"${name}" with values`,
      { file, task: { kind: "launches", names: [name], values: true } },
      (1.5 * tensorBytes) / MEGABYTE + 400,
    );
  return [
    await peakOf("dry run of an 8192³ matmul", matmulJob(8192, 8192, 8192), 600),
    await withValues(ADD, "large", 3 * 8192 * 8192 * 2),
    await withValues(MATMUL, "base 128x256", 4096 * 4096 * 2 + 4096 * 5120 * (2 + 4)),
  ];
}
