// Timelines that are written out by the test, so that every expected figure can be worked out on paper.
import { Pipe } from "../../../simulator/chips/pipes";
import { InstructionKind } from "../../../simulator/machine/instruction";
import { StartReason, type Timeline } from "../../../simulator/timing/timeline";

export interface Step {
  start: number;
  cycles: number;
  name?: string;
  core?: number;
  pipe?: Pipe;
  kind?: InstructionKind;
  site?: number;
  /** The start and the length of its issue. */
  issue?: [number, number];
  bytes?: number;
  cause?: number;
  reason?: StartReason;
}

/** Vector cores at 1000 MHz, so that a cycle is a nanosecond. */
export function drawTimeline(steps: Step[]): Timeline {
  const names = [...new Set(steps.map(({ name = "Op" }) => name))];
  const coreCount = 1 + Math.max(0, ...steps.map(({ core = 0 }) => core));
  const endOf = (index: number) =>
    Math.max(0, ...steps.filter(({ core = 0 }) => core === index).map((s) => s.start + s.cycles));
  return {
    megahertz: 1000,
    cores: Array.from({ length: coreCount }, (_, block) => ({
      kind: "vector",
      block,
      subBlock: 0,
      physicalIndex: block,
      start: 0,
      end: endOf(block),
    })),
    names,
    count: steps.length,
    core: Uint32Array.from(steps, ({ core = 0 }) => core),
    pipe: Uint8Array.from(steps, ({ pipe = Pipe.V }) => pipe),
    kind: Uint8Array.from(steps, ({ kind = InstructionKind.Operation }) => kind),
    name: Uint16Array.from(steps, ({ name = "Op" }) => names.indexOf(name)),
    site: Uint32Array.from(steps, ({ site = 0 }) => site),
    issueStart: Float64Array.from(steps, ({ issue }) => issue?.[0] ?? 0),
    issueCycles: Float32Array.from(steps, ({ issue }) => issue?.[1] ?? 0),
    start: Float64Array.from(steps, ({ start }) => start),
    cycles: Float32Array.from(steps, ({ cycles }) => cycles),
    bytes: Float32Array.from(steps, ({ bytes = 0 }) => bytes),
    cause: Int32Array.from(steps, ({ cause = -1 }) => cause),
    reason: Uint8Array.from(steps, ({ reason = StartReason.Issue }) => reason),
    penalties: new Uint8Array(steps.length),
  };
}

const { Set: SET, Wait } = InstructionKind;
const { Dependency, PipeBusy } = StartReason;

/** Core 0 loads for 100 ns, hands over, and adds for 40 ns; core 1 only loads, for 50 ns. */
export const HANDOVER: Step[] = [
  { name: "DataCopy", site: 0, pipe: Pipe.MTE2, issue: [0, 10], start: 10, cycles: 100, bytes: 4096 },
  {
    name: "EnQue",
    site: 1,
    pipe: Pipe.MTE2,
    kind: SET,
    issue: [10, 2],
    start: 12,
    cycles: 98,
    cause: 0,
    reason: Dependency,
  },
  { name: "DeQue", site: 2, kind: Wait, issue: [12, 2], start: 14, cycles: 96, cause: 1, reason: Dependency },
  { name: "Add", site: 3, issue: [14, 6], start: 110, cycles: 40, cause: 2, reason: PipeBusy },
  { name: "DataCopy", site: 0, core: 1, pipe: Pipe.MTE2, issue: [0, 10], start: 10, cycles: 50, bytes: 2048 },
];

export const HANDOVER_LINES = ["DataCopy(x, xGm, n);", "queue.EnQue(x);", "queue.DeQue(half);", "Add(z, x, x, n);"];
