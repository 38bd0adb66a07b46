// `npm run bench [-- GROUP…]`: measures speed and memory against their targets, and prints a Markdown table.
import { availableParallelism, cpus } from "node:os";
import type { Figure } from "./speed/measure";

async function measurePanel(): Promise<Figure[]> {
  const { measurePanning } = await import("./panel");
  const { instructions, framesPerSecond, largestAnswerBytes } = await measurePanning();
  const measured = `${instructions.toLocaleString("en-US")} instructions; largest message ${Math.round(largestAnswerBytes / 1000)} KB`;
  return [
    { work: "Panning the timeline", measured, value: framesPerSecond, unit: " frames/s", target: { atLeast: 30 } },
  ];
}

/** Loaded in turn: with the browser driver in the heap, dry runs would pay for collections that the simulator never has. */
const GROUPS: Record<string, () => Promise<Figure[]>> = {
  runs: async () => (await import("./speed/whole-runs")).measureWholeRuns(),
  dry: async () => (await import("./speed/dry-runs")).measureDryRuns(),
  editing: async () => (await import("./speed/editing")).measureEditing(),
  memory: async () => (await import("./speed/memory")).measureMemory(),
  panel: measurePanel,
};

function isMet({ value, target }: Figure): boolean {
  return "atMost" in target ? value <= target.atMost : value >= target.atLeast;
}

function rowOf(figure: Figure): string {
  const { work, measured, value, unit, target } = figure;
  const bound = "atMost" in target ? `≤ ${target.atMost}` : `≥ ${target.atLeast}`;
  return `| ${work} | ${measured} | ${Number(value.toPrecision(3))}${unit} | ${bound}${unit} | ${isMet(figure) ? "met" : "missed"} |`;
}

async function main(): Promise<void> {
  const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(GROUPS);
  if (!chosen.every((name) => name in GROUPS)) throw new Error(`The groups are ${Object.keys(GROUPS).join(", ")}.`);
  console.log(`${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.version}\n`);
  console.log("| Work | Measured | Result | Target | Verdict |\n| --- | --- | --- | --- | --- |");
  for (const name of chosen) {
    for (const figure of await GROUPS[name]()) {
      console.log(rowOf(figure));
      if (!isMet(figure)) process.exitCode = 1;
    }
  }
}

void main();
