import { arenaOf } from "../../../simulator/api/memory/arena";
import type { Chip } from "../../../simulator/chips/chips";
import type { Memory } from "../../../simulator/chips/memories";
import type { CoreKind } from "../../../simulator/chips/pipes";
import type { Limits } from "../../../simulator/limits";
import type { Block, BufferRecord, LaunchContext } from "../../../simulator/machine/context";
import { Core } from "../../../simulator/machine/core";
import { Fifo } from "../../../simulator/machine/fifo";
import { AddressSpace, type KernelShape } from "../../../simulator/machine/layout";
import { PrintLog } from "../../../simulator/machine/print-log";
import type { Site } from "../../../simulator/machine/sites";
import type { FindingLog } from "../../../simulator/rules/findings";

/** A launch of unknown size, with one core that stands for all those of its kind. */
export class StaticLaunch implements LaunchContext {
  readonly depth = "static";
  readonly blockDim = NaN;
  readonly autoSync = true;
  readonly heap = undefined;
  readonly workspace = undefined;
  readonly prints = new PrintLog(0);
  readonly space: AddressSpace;
  readonly residentBlocks: Block[] = [{ index: NaN, cores: [], requests: [new Fifo(), new Fifo()] }];
  readonly core: Core;
  readonly buffers: BufferRecord[] = [];
  /** The most bytes that are known to be in use at one time. */
  readonly peaks = new Map<Memory, number>();

  constructor(
    readonly chip: Chip,
    readonly shape: KernelShape,
    kind: CoreKind,
    readonly limits: Limits,
    readonly sites: readonly Site[],
    readonly findings: FindingLog,
  ) {
    this.space = new AddressSpace(chip, 1);
    this.core = new Core(this, this.residentBlocks[0], kind, 0, 0, 0, this.space.basesOf(0));
    this.residentBlocks[0].cores.push(this.core);
  }

  recordBuffer(core: Core, buffer: BufferRecord): void {
    const { memory } = buffer;
    this.buffers.push(buffer);
    this.peaks.set(memory, Math.max(this.peaks.get(memory) ?? 0, arenaOf(core).knownBytes(memory)));
  }

  shared<State>(_key: string, create: () => State): State {
    return create();
  }

  /** A static core emits no instructions. */
  submit(): void {}

  /** Nothing is timed, so there is no advice. */
  whenTimed(): void {}
}
