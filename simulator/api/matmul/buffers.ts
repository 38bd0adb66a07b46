// The cube core's memories, as all its Matmul objects share them.
import { Memory } from "../../chips/memories";
import { Pipe } from "../../chips/pipes";
import { Region, type Access } from "../../machine/access";
import { perCore, type Core } from "../../machine/core";
import type { Flag } from "../../machine/flags";
import { cursor } from "../../machine/sites";
import { arenaOf } from "../memory/arena";
import { TPosition } from "../memory/positions";
import type { Contribution } from "./product";

/** The name of Matmul's flags on the timeline. */
export const SYNC = "Matmul";

/** Holds a buffer's writer back until its readers have finished with the old contents. */
export class Gate {
  private readonly flag: Flag;
  private isSet = false;

  constructor(
    private readonly core: Core,
    private readonly writer: Pipe,
    private readonly reader: Pipe,
    label: string,
  ) {
    this.flag = core.newFlag(label);
  }

  /** Call before writing. */
  enter(): void {
    if (this.isSet) this.core.wait(SYNC, this.writer, this.flag);
    this.isSet = false;
  }

  /** Call after the last read. */
  leave(): void {
    this.core.set(SYNC, this.reader, this.flag);
    this.isSet = true;
  }
}

/** Makes one pipe wait for what another has been given so far. */
export class Handover {
  private readonly flag: Flag;

  constructor(
    private readonly core: Core,
    private readonly from: Pipe,
    private readonly to: Pipe,
    label: string,
  ) {
    this.flag = core.newFlag(label);
  }

  pass(): void {
    this.core.set(SYNC, this.from, this.flag);
    this.core.wait(SYNC, this.to, this.flag);
  }
}

/** A memory whose two halves take turns, or which is used whole. */
class Halves {
  /** The half in use: 0 or 1. */
  current = 1;
  private readonly gates: Gate[];
  private isWhole = false;

  constructor(core: Core, writer: Pipe, reader: Pipe, label: string) {
    this.gates = [0, 1].map(() => new Gate(core, writer, reader, label));
  }

  enter(isDouble: boolean): void {
    // A whole use is guarded by the first gate alone.
    if (!isDouble || this.isWhole) for (const gate of this.gates) gate.enter();
    this.current = isDouble ? 1 - this.current : 0;
    this.isWhole = !isDouble;
    this.gates[this.current].enter();
  }

  leave(): void {
    this.gates[this.current].leave();
  }
}

export class CubeBuffers {
  /** The pipe that takes results out of L0C. */
  readonly drainPipe: Pipe;
  readonly operands: Halves;
  readonly results: Halves;
  readonly biasTable: Gate;
  readonly loaded: Handover;
  readonly computed: Handover;
  /** Whether a result left L0C under UnitFlag, which an Mmad without it does not wait for. */
  drainedByUnitFlag = false;
  /** A tile that Iterate has computed, and that GetTensorC has yet to store. */
  ahead: { contributions: readonly Contribution[]; result: Access } | undefined;
  /** Issues that tile's last Mmad, if it has been held back. */
  private heldMmad: ((isLast: boolean) => void) | undefined;
  /** Whoever has its blocks in L1. */
  l1User: { dropBlocks(): void } | undefined;
  private readonly regions: Region[] = [];
  private l1Start = 0;
  private l1End = 0;

  constructor(private readonly core: Core) {
    // Without a Fixpipe, results go out through UB; that trip is taken as one copy.
    this.drainPipe = core.chip.capacity[Memory.FB] > 0 ? Pipe.FIX : Pipe.MTE3;
    this.operands = new Halves(core, Pipe.MTE1, Pipe.M, "L0A and L0B are free");
    this.results = new Halves(core, Pipe.M, this.drainPipe, "L0C is free");
    this.biasTable = new Gate(core, Pipe.MTE1, Pipe.M, "the bias table is free");
    this.loaded = new Handover(core, Pipe.MTE1, Pipe.M, "L0A and L0B are loaded");
    this.computed = new Handover(core, Pipe.M, this.drainPipe, "the tile is computed");
  }

  /** Under UnitFlag an Mmad says whether it is its tile's last, which only the next call shows. */
  holdMmad(issue: (isLast: boolean) => void): void {
    this.heldMmad = issue;
  }

  releaseMmad(isLast: boolean): void {
    this.heldMmad?.(isLast);
    this.heldMmad = undefined;
  }

  /** Frees L0C of a tile that was never stored. */
  abandonAhead(): void {
    this.releaseMmad(false);
    if (this.ahead && !this.drainedByUnitFlag) {
      this.computed.pass();
      this.results.leave();
    }
    this.ahead = undefined;
  }

  /** All of a memory. */
  region(memory: Memory): Region {
    const { bases, chip } = this.core;
    return (this.regions[memory] ??= new Region(SYNC, memory, bases[memory], chip.capacity[memory], cursor.site));
  }

  /** The flat address of the half that is in use. */
  halfOf(memory: Memory, halves: Halves): number {
    return this.core.bases[memory] + (halves.current * this.core.chip.capacity[memory]) / 2;
  }

  /** The flat address of `bytes` bytes of L1. Objects take turns in the same bytes, so the largest decides. */
  reserveL1(bytes: number): number {
    const arena = arenaOf(this.core);
    const top = arena.top(Memory.L1);
    const mustMove = top < this.l1End || (top > this.l1End && bytes > this.l1End - this.l1Start);
    if (mustMove) this.l1Start = this.l1End = top;
    const lacking = this.l1Start + bytes - this.l1End;
    if (lacking > 0) {
      arena.reserve({ name: SYNC, position: TPosition.A1, count: 1, bytesEach: lacking });
      this.l1End = arena.top(Memory.L1);
    }
    return this.core.bases[Memory.L1] + this.l1Start;
  }
}

export const cubeBuffersOf: (core: Core) => CubeBuffers = perCore((core) => new CubeBuffers(core));
