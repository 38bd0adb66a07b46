// Runs the kernels in kernels/ with only the timing model listening.
import { readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import type { LaunchDeclaration } from "../../simulator/launch/declarations";
import { allocateHeap, loadBuffer } from "../../simulator/launch/global-memory";
import { loadFile } from "../../simulator/launch/job";
import { createMachine } from "../../simulator/launch/pass";
import { planLaunch } from "../../simulator/launch/plan";
import { DEFAULT_LIMITS as limits } from "../../simulator/limits";
import { compile } from "../../simulator/loader/compile";
import type { Program } from "../../simulator/loader/program";
import { Watchdog } from "../../simulator/loader/watchdog";
import { Interrupt } from "../../simulator/machine/interrupts";
import { FindingLog } from "../../simulator/rules/findings";
import { createTiming } from "../../simulator/timing";
import type { Recording } from "./cases";

/** Scripts run from the repository's root. */
export const ACCURACY_FOLDER = resolve("bench", "accuracy");

let launches: Map<string, [Program, LaunchDeclaration]> | undefined;

function loadLaunches(): Map<string, [Program, LaunchDeclaration]> {
  const folder = join(ACCURACY_FOLDER, "kernels");
  const files = readdirSync(folder).filter((name) => name.endsWith(".asc.ts"));
  return new Map(
    files.flatMap((name) => {
      const { program, declarations, findings } = loadFile(
        { file: join(folder, name), task: { kind: "list" } },
        { compile },
      );
      failOnErrors(name, findings);
      return declarations.map((declaration) => [declaration.name, [program, declaration]]);
    }),
  );
}

function failOnErrors(name: string, findings: FindingLog): void {
  const error = findings.toFindings([]).find(({ severity }) => severity === "error");
  if (error) throw new Error(`${name}, line ${error.line}: ${error.message}`);
}

export function record(name: string, withValues = false): Recording {
  const found = (launches ??= loadLaunches()).get(name);
  if (!found) throw new Error(`No kernel has a launch named ${name}.`);
  const [{ sites }, declaration] = found;
  const plan = planLaunch(declaration, {}, {}, limits);
  const heap = withValues ? allocateHeap(plan, limits) : undefined;
  if (heap) for (const buffer of plan.buffers) loadBuffer(heap, buffer);
  const findings = new FindingLog(sites);
  const { observer, trace } = createTiming(plan);
  const watchdog = new Watchdog(limits, "seconds");
  const machine = createMachine({ plan, sites, limits, findings, watchdog, heap }, [observer]);
  try {
    if (machine.run().length > 0) throw new Error(`${name} deadlocks.`);
  } catch (thrown) {
    if (thrown instanceof Interrupt && thrown.reason === "needsValues") return record(name, true);
    failOnErrors(name, findings);
    throw thrown;
  }
  failOnErrors(name, findings);
  return { chip: plan.chip, trace };
}

/** The smaller launch that stands in for a large one while the fit measures slopes, if it has one. */
export function recordStandIn(name: string): Recording | undefined {
  return (launches ??= loadLaunches()).has(`${name} small`) ? record(`${name} small`) : undefined;
}
