import { join } from "node:path";
import { DIST, ROOT } from "../../scripts/support/paths";

export const SIMULATOR_ENTRY = join(DIST, "simulator.js");
export const ADD = join(ROOT, "examples", "add.asc.ts");
export const MATMUL = join(ROOT, "examples", "matmul.asc.ts");

/** One line of the report. */
export interface Figure {
  work: string;
  /** The two measurements that `value` is made of. */
  measured: string;
  value: number;
  unit: string;
  target: { atMost: number } | { atLeast: number };
}

export async function secondsOf(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

export function percentile(values: readonly number[], share: number): number {
  return [...values].sort((a, b) => a - b)[Math.ceil(share * values.length) - 1];
}

/** The median of each side. They take turns, so that a busy spell of the machine hits both. */
export async function sideBySide(rounds: number, ...sides: (() => number | Promise<number>)[]): Promise<number[]> {
  const samples = sides.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, side] of sides.entries()) samples[index].push(await side());
  }
  return samples.map((values) => percentile(values, 0.5));
}

/** The example's kernel and helpers, with other launches. */
export function withLaunches(source: string, launches: string): string {
  return source.replace(/^launch\([^]*/m, launches);
}
