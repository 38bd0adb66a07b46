import ts from "typescript";
import type { Memory } from "../../simulator/chips/memories";
import type { CoreKind } from "../../simulator/chips/pipes";
import { onCore } from "../../simulator/machine/core";
import { coreKindsOfBlock } from "../../simulator/machine/layout";
import { locationOf } from "../../simulator/machine/sites";
import type { Finding } from "../../simulator/rules/findings";
import type { KernelFacts, MemoryUse, NamedShape } from "./analysis";
import { CoreState } from "./api/core-state";
import type { KernelDefinition } from "./api/declarations";
import { StaticLaunch } from "./api/static-launch";
import { callClosure } from "./language/calls";
import { shapeOfType, unknownOfShape } from "./language/declared-types";
import type { Budget, Reader } from "./reader";
import { survives } from "./state/flow";

const KERNELS: Budget = { unrolling: 80_000, most: 800_000 };

export interface KernelReading extends Pick<KernelFacts, "memory" | "buffers" | "parameters"> {
  findings: Finding[];
}

/** Follows a kernel with unknown arguments, once for each kind of core that runs it. */
export function readKernel(reader: Reader, definition: KernelDefinition): KernelReading {
  const kinds = [...new Set(coreKindsOfBlock(reader.chip, definition.shape))];
  const readings = kinds.map((kind) => readOnCore(reader, definition, kind));
  const memory = new Map<Memory, MemoryUse>();
  for (const use of readings.flatMap((reading) => reading.memory)) {
    if (use.bytes >= (memory.get(use.memory)?.bytes ?? 0)) memory.set(use.memory, use);
  }
  return {
    parameters: readings[0].parameters,
    findings: readings.flatMap(({ findings }) => findings),
    buffers: readings.flatMap(({ buffers }) => buffers),
    memory: [...memory.values()].sort((a, b) => a.memory - b.memory),
  };
}

function readOnCore(reader: Reader, { shape, body }: KernelDefinition, kind: CoreKind): KernelReading {
  const { chip, sources, sites, log, heap, history, api } = reader;
  const launch = new StaticLaunch(chip, shape, kind, sources.limits, sites, log);
  const state = (api.state = new CoreState(launch.core, heap));
  const start = history.mark();
  let returns = false;
  let parameters: NamedShape[] = [];
  const run = (): boolean => {
    if (body.node.parameters.some(({ dotDotDotToken }) => dotDotDotToken)) return false;
    parameters = body.node.parameters.map(({ name, type, questionToken, initializer }, index) => ({
      name: ts.isIdentifier(name) ? name.text : `argument${index}`,
      shape: shapeOfType(questionToken || initializer ? undefined : type, body.scope),
    }));
    callClosure(
      body,
      undefined,
      parameters.map((parameter) => unknownOfShape(parameter.shape, heap)),
    );
    state.finish();
    return true;
  };
  onCore(launch.core, () => reader.attempt(KERNELS, () => (returns = survives(run))));
  const findings = log.drain();
  const isComplete = returns && !state.hasLostMemory;
  history.undo(start);
  api.state = undefined;
  const memory = [...launch.peaks].map(([which, bytes]) => {
    const own = launch.buffers.filter((buffer) => buffer.memory === which);
    const isExact = isComplete && own.every(({ address, count, bytesEach }) => address + count * bytesEach >= 0);
    return { memory: which, bytes, capacity: chip.capacity[which], isExact };
  });
  const buffers = launch.buffers.map(({ site, memory: which, count, bytesEach }) => ({
    location: locationOf(sites[site]),
    memory: which,
    bytes: count * bytesEach,
    capacity: chip.capacity[which],
  }));
  return { findings, memory, buffers, parameters };
}
