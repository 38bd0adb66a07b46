// A second opinion that shares nothing with the hazard checks: it computes a launch's values again, in the worst orders
// that its flags allow and with other garbage in memory, and sees whether the result changes.
import { Memory, ON_CHIP_MEMORIES } from "../../../simulator/chips/memories";
import { PIPE_COUNT, Pipe } from "../../../simulator/chips/pipes";
import type { LaunchReport, OutputReport } from "../../../simulator/launch/report";
import type { Core } from "../../../simulator/machine/core";
import type { Channel, Flag } from "../../../simulator/machine/flags";
import { InstructionKind, type Instruction } from "../../../simulator/machine/instruction";
import { Machine } from "../../../simulator/machine/machine";
import { ALL_TYPES } from "../../../simulator/numeric/dtype";
import { codecOf } from "../../../simulator/numeric/elements";

export interface Recording {
  machine: Machine;
  /** GM before the kernel ran. */
  initial: Uint8Array;
  programs: Map<Core, Instruction[]>;
}

/** Notes the instructions of the one launch that `run` runs with values. */
export function record(run: () => LaunchReport) {
  let recording: Recording | undefined;
  const { submit } = Machine.prototype;
  Machine.prototype.submit = function (this: Machine, core, instruction) {
    if (this.heap) {
      recording ??= { machine: this, initial: globalMemory(this).slice(), programs: new Map() };
      if (!recording.programs.has(core)) recording.programs.set(core, []);
      recording.programs.get(core)!.push(instruction);
    }
    submit.call(this, core, instruction);
  };
  try {
    const report = run();
    return { recording: recording!, report };
  } finally {
    Machine.prototype.submit = submit;
  }
}

/** Names a schedule under which the outputs or a scalar read differ from those of the recorded run, if there is one. */
export function findHarm(recording: Recording, outputs: readonly OutputReport[]): string | undefined {
  const { machine, initial, programs } = recording;
  const { u8 } = machine.heap!;
  const instructions = [...programs.values()].flat();
  const regions = new Map(
    instructions.flatMap(({ writes }) =>
      writes.map(({ region }) => [region.start >= machine.space.gmStart && region.name, region]),
    ),
  );
  const compared = outputs.flatMap((output) => {
    const region = regions.get(output.name);
    return region ? [{ output, at: region.start, bytes: u8.slice(region.start, region.start + region.bytes) }] : [];
  });
  let scalars: Replay["scalars"] | undefined;
  for (const pipe of new Set(instructions.map((instruction) => instruction.pipe % Pipe.ALL))) {
    for (const direction of [1, -1]) {
      globalMemory(machine).set(initial);
      const garbage = direction > 0 ? 0x3c : 0xc5;
      for (const { bases, chip } of programs.keys()) {
        for (const memory of ON_CHIP_MEMORIES) u8.fill(garbage, bases[memory], bases[memory] + chip.capacity[memory]);
      }
      const replay = new Replay(recording, direction > 0 ? pipe : undefined);
      replay.run((lane) => direction * (lane.core.index - (lane.pipe === pipe ? programs.size : 0)));
      scalars ??= replay.scalars;
      const isSame =
        [...replay.scalars].every(([instruction, bytes]) => scalars!.get(instruction) === bytes) &&
        compared.every(({ output, at, bytes }) => areClose(output, bytes, u8.slice(at, at + bytes.length)));
      if (!isSame) return `${Pipe[pipe]} as ${direction > 0 ? "early" : "late"} as possible`;
    }
  }
  return undefined;
}

/** Atomic sums round differently in another order, so the output's own tolerance applies. */
function areClose({ dtype: name, comparison }: OutputReport, one: Uint8Array, other: Uint8Array) {
  if (Buffer.compare(one, other) === 0) return true;
  const dtype = ALL_TYPES.find((type) => type.name === name)!;
  const { rtol = 0, atol = 0 } = comparison ?? {};
  const views = [one, other].map(({ buffer }) => new DataView(buffer));
  for (let at = 0; at < one.length; at += dtype.bytes) {
    const [a, b] = views.map((view) => Number(codecOf(dtype).read(view, at)));
    if (!Object.is(a, b) && !(Math.abs(a - b) <= atol + rtol * Math.abs(a))) return false;
  }
  return true;
}

function globalMemory({ heap, space }: Machine) {
  return heap!.u8.subarray(space.gmStart, space.end);
}

interface Lane {
  core: Core;
  pipe: Pipe;
  /** Places in the core's program. */
  places: number[];
  next: number;
  /** Started, and not made to finish yet. They finish last first. */
  inFlight: Instruction[];
}

class Replay {
  /** The bytes of each scalar read, since the kernel's code has depended on them. */
  readonly scalars = new Map<Instruction, string>();
  private readonly lanes: Lane[];
  private readonly lanesByPhysicalCore: Lane[][] = [];
  private readonly sets = new Map<Channel, Map<Core, number>>();
  private readonly signals = new Map<Flag, number>();

  constructor(
    private readonly recording: Recording,
    /** The pipe whose operations finish as soon as they start. */
    private readonly eagerPipe: Pipe | undefined,
  ) {
    this.lanes = [...recording.programs].flatMap(([core, program]) =>
      Array.from({ length: PIPE_COUNT }, (_, pipe) => {
        const places = [...program.keys()].filter((place) => program[place].pipe % Pipe.ALL === pipe);
        return { core, pipe, places, next: 0, inFlight: [] };
      }).filter(({ places }) => places.length > 0),
    );
    for (const lane of this.lanes) (this.lanesByPhysicalCore[lane.core.physicalIndex] ??= []).push(lane);
  }

  /** Always lets the lane with the lowest rank go on, if it can. */
  run(rank: (lane: Lane) => number) {
    const lanes = [...this.lanes].sort((a, b) => rank(a) - rank(b));
    while (lanes.some((lane) => this.step(lane)));
    if (lanes.some(({ next, places }) => next < places.length)) throw new Error("The replay is stuck.");
    lanes.forEach((lane) => this.drain(lane));
  }

  private step(lane: Lane) {
    const { core, pipe } = lane;
    const place = lane.places[lane.next];
    if (place === undefined) return false;
    const neighbours = this.lanesByPhysicalCore[core.physicalIndex];
    const isBusy = ({ places, next }: Lane) => next < places.length;
    const earlierBlocks = neighbours.filter((other) => other.core.index < core.index);
    if (earlierBlocks.some(isBusy)) return false;
    earlierBlocks.forEach((other) => this.drain(other));
    const siblings = neighbours.filter((other) => other.core === core && other !== lane);
    const isBehind = (other: Lane) => other.places[other.next] < place;
    const instruction = this.recording.programs.get(core)![place];
    const waitsForAll = instruction.pipe === Pipe.ALL;
    if (siblings.some((other) => (waitsForAll || other.pipe === Pipe.S) && isBehind(other))) return false;
    if (instruction.unitFlag >= 2 && !this.takeResult(core, place, siblings)) return false;
    if (instruction.kind === InstructionKind.Wait && !this.take(instruction.flag!)) return false;
    if (instruction.kind === InstructionKind.Operation) {
      lane.inFlight.push(instruction);
      const keepsOrder = pipe === Pipe.S || pipe === Pipe.M || (pipe === Pipe.V && core.launch.autoSync);
      if (keepsOrder || pipe === this.eagerPipe) this.drain(lane);
    } else if (instruction.kind === InstructionKind.Set || instruction.kind === InstructionKind.Barrier) {
      (waitsForAll ? siblings : [lane]).forEach((drained) => this.drain(drained));
      if (instruction.channel) this.set(core, instruction.channel);
    }
    lane.next++;
    return true;
  }

  private drain({ inFlight }: Lane) {
    const heap = this.recording.machine.heap!;
    for (const instruction of inFlight.splice(0).reverse()) {
      const [read] = instruction.pipe === Pipe.S ? instruction.reads : [];
      if (read) this.scalars.set(instruction, heap.u8.subarray(read.at, read.end).join());
      instruction.execute?.(heap);
    }
  }

  /** With UnitFlag, an Mmad or a Fixpipe waits for the other pipe's last use of its part of L0C. */
  private takeResult(core: Core, place: number, siblings: Lane[]) {
    const program = this.recording.programs.get(core)!;
    const resultOf = ({ reads, writes }: Instruction) =>
      [...reads, ...writes].find(({ memory }) => memory === Memory.L0C)!;
    const { at, end } = resultOf(program[place]);
    const isGiver = (other: number) =>
      other < place &&
      program[other].unitFlag >= 2 &&
      resultOf(program[other]).at < end &&
      at < resultOf(program[other]).end;
    const givers = siblings.filter(({ places }) => places.some(isGiver));
    if (givers.some(({ places, next }) => places.slice(next).some(isGiver))) return false;
    givers.forEach((lane) => this.drain(lane));
    return true;
  }

  private take(flag: Flag) {
    const count = this.signals.get(flag) ?? 0;
    if (count > 0) this.signals.set(flag, count - 1);
    return count > 0;
  }

  private set(core: Core, channel: Channel) {
    const counts = this.sets.get(channel) ?? new Map<Core, number>();
    const round = (counts.get(core) ?? 0) + 1;
    this.sets.set(channel, counts.set(core, round));
    if ([...counts.values()].filter((count) => count >= round).length < channel.participants) return;
    for (const flag of channel.targets) this.signals.set(flag, (this.signals.get(flag) ?? 0) + 1);
  }
}
