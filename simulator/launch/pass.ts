// One pass of a kernel over all its blocks, with hazard checks and timing.
import { endKernel } from "../api/call";
import { createHazardChecks, type HazardChecks } from "../hazards";
import { DataUse } from "../hazards/data-use";
import type { Limits } from "../limits";
import type { Watchdog } from "../loader/watchdog";
import type { Core } from "../machine/core";
import { KernelError } from "../machine/interrupts";
import { Machine, type MachineSetup } from "../machine/machine";
import type { StreamObserver } from "../machine/observer";
import { cursor, type Site } from "../machine/sites";
import type { Heap } from "../numeric/heap";
import type { FindingLog } from "../rules/findings";
import { t } from "../text";
import { createTiming, type Timing } from "../timing";
import { InputKeeper } from "./global-memory";
import type { Kernel } from "./kernel";
import type { LaunchPlan } from "./plan";

/** A copy of the kernel that the debugger does not see, for the cores on which it should not stop. */
export interface DebugTwin {
  kernel: Kernel<unknown[]>;
  stopsOn(core: Core): boolean;
}

export interface PassSetup {
  plan: LaunchPlan;
  sites: readonly Site[];
  limits: Limits;
  findings: FindingLog;
  watchdog: Watchdog;
  heap?: Heap;
  onProgress?(fraction: number): void;
  twin?: DebugTwin;
  clockReadings?: MachineSetup["clockReadings"];
  extraObservers?: StreamObserver[];
}

export interface Pass {
  machine: Machine;
  hazards: HazardChecks;
  timing: Timing;
  dataUse: DataUse;
}

export function createPass(setup: PassSetup): Pass {
  const { plan, sites, findings, heap, extraObservers = [] } = setup;
  const hazards = createHazardChecks({ plan, sites, findings, heap });
  const timing = createTiming(plan);
  const dataUse = new DataUse({ sites, findings }, plan);
  const keeper = heap ? [new InputKeeper(plan.buffers)] : [];
  const machine = createMachine(setup, [...keeper, ...hazards.observers, timing.observer, dataUse, ...extraObservers]);
  return { machine, hazards, timing, dataUse };
}

export function createMachine(setup: PassSetup, observers: StreamObserver[], share?: MachineSetup["share"]): Machine {
  const { plan, sites, limits, findings, watchdog, heap, onProgress, twin, clockReadings } = setup;
  const { chip, entry, blockDim, autoSync, space } = plan;
  const unseen = twin ? { ...plan, entry: twin.kernel.instantiate(plan.variant) } : plan;
  const machine = new Machine({
    ...{ chip, shape: entry.shape, blockDim, autoSync, space, limits, sites, findings, heap },
    ...{ observers, onProgress, clockReadings, share },
    workspace: plan.buffers.find(({ buffer }) => buffer.role === "workspace")?.region,
    poll: () => watchdog.poll(),
    runKernel: (core) => runKernel(twin?.stopsOn(core) ? plan : unseen, core),
  });
  watchdog.progress = () => machine.submittedCount;
  return machine;
}

function runKernel({ entry, kernelArguments }: LaunchPlan, core: Core): void {
  cursor.site = entry.site;
  const result = entry.body(...kernelArguments());
  cursor.site = entry.site;
  if (result instanceof Promise) {
    result.catch(() => undefined);
    throw new KernelError(t("A kernel cannot be async."));
  }
  if (!core.interrupt) endKernel(core);
}
