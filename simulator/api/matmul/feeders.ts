// How A and B get into L1. This is where the templates differ.
import { BLOCK_BYTES, ceilDiv } from "../../arithmetic";
import { Memory } from "../../chips/memories";
import { Pipe } from "../../chips/pipes";
import { Access } from "../../machine/access";
import type { Core } from "../../machine/core";
import type { Flag } from "../../machine/flags";
import { emitPlainCopy } from "../copy/transfer";
import { elementsPerBlock } from "../cube/fractals";
import { emitToNz } from "../cube/nd2nz";
import { cubeBuffersOf, Gate, Handover, SYNC } from "./buffers";
import { callCopyIn } from "./callbacks";
import { FIELDS_OF, isInL1, l1BlockBytes, type Side } from "./footprints";
import type { Plan } from "./plan";
import { accessAt, footprintOf, nzStride, offsetOf, type Matrix, type Product } from "./product";

/** An NZ matrix in L1, and which part of the operand it holds. A line is a row of A or a column of B. */
export interface Panel extends Matrix {
  firstLine: number;
  firstK: number;
}

export interface Feeder {
  /** Starts on another product. */
  begin(product: Product): void;
  /** Makes sure that a base block is in L1 for MTE1. `tile` counts along the operand's lines, and `step` along K. */
  fetch(tile: number, step: number): Panel;
  /** MTE1 has been given its load of the block that was fetched last. */
  loaded(step: number): void;
  /** Starts the copy of what the tiles after `tile` need, if a buffer is free for it. */
  preload?(tile: number): void;
  /** Gives up whatever is kept for later tiles. */
  drop(): void;
}

export function makeFeeder(core: Core, plan: Plan, side: Side, l1Start: number): Feeder {
  if (isInL1(plan.types[side])) return new ResidentFeeder(side);
  return plan.config.doMultiDataLoad
    ? new PanelFeeder(core, plan, side, l1Start)
    : new BlockFeeder(core, plan, side, l1Start);
}

/** For an operand that the user has put into L1. */
class ResidentFeeder implements Feeder {
  private panel!: Panel;

  constructor(private readonly side: Side) {}

  begin(product: Product): void {
    this.panel = { firstLine: 0, firstK: 0, ...product[this.side] };
  }

  fetch(): Panel {
    return this.panel;
  }

  loaded(): void {}

  drop(): void {}
}

abstract class CopyingFeeder {
  protected product!: Product;
  protected lines = 0;
  protected steps = 0;
  protected readonly blockBytes: number;
  protected readonly base: number;
  private readonly name: string;

  constructor(
    protected readonly core: Core,
    protected readonly plan: Plan,
    protected readonly side: Side,
  ) {
    this.blockBytes = l1BlockBytes(plan.types, side, plan.tiling);
    this.base = plan.tiling[FIELDS_OF[side].base];
    this.name = `Matmul: ${side.toUpperCase()} to L1`;
  }

  abstract drop(): void;

  begin(product: Product): void {
    if (!this.isSharedWith(product)) this.drop();
    this.product = product;
    this.lines = this.side === "a" ? product.m : product.n;
    this.steps = ceilDiv(product.k, this.plan.tiling.baseK);
  }

  /** IBShare: the second vector core's product finds the first one's matrix still in L1. */
  private isSharedWith(next: Product): boolean {
    const { side, product: last } = this;
    if (!this.plan.types[side].ibShare || !last || last.subBlock >= next.subBlock) return false;
    const isAlike = (["at", "stride", "rowsRunAlongK"] as const).every((name) => last[side][name] === next[side][name]);
    return isAlike && last.k === next.k && this.lines === (side === "a" ? next.m : next.n);
  }

  protected newGate(): Gate {
    return new Gate(this.core, Pipe.MTE2, Pipe.MTE1, `${this.side.toUpperCase()}'s buffer in L1 is free`);
  }

  /** Copies up to `tiles` × `steps` base blocks to L1 at `at`, in one instruction. */
  protected copy(at: number, tile: number, tiles: number, step: number, steps: number): Panel {
    const { core, name } = this;
    const { baseK } = this.plan.tiling;
    const matrix = this.product[this.side];
    const { dtype, rowsRunAlongK, bypassL2 } = matrix;
    const [firstLine, firstK] = [tile * this.base, step * baseK];
    const lines = Math.min(tiles * this.base, this.lines - firstLine);
    const depth = Math.min(steps * baseK, this.product.k - firstK);
    const rows = rowsRunAlongK ? lines : depth;
    const columns = rowsRunAlongK ? depth : lines;
    const skip = rowsRunAlongK ? offsetOf(matrix, firstLine, firstK) : offsetOf(matrix, firstK, firstLine);
    const from = accessAt(matrix, footprintOf(matrix, rows, columns), skip);
    const region = cubeBuffersOf(core).region(Memory.L1);
    const stride = nzStride(rows);
    const groups = ceilDiv(columns, elementsPerBlock(dtype));
    const isDense = stride === rows * BLOCK_BYTES && !matrix.isNz;
    const to = isDense
      ? new Access(region, at, groups * stride)
      : new Access(region, at, rows * BLOCK_BYTES, groups, stride);
    core.spendScalarCycles(this.plan.costs.copy);
    const callback = this.plan.callbacks[this.side];
    if (callback)
      callCopyIn(
        callback,
        this.product,
        this.side,
        new Access(region, at, groups * stride),
        [tile, step],
        [lines, depth],
      );
    else if (matrix.isNz) emitPlainCopy(core, name, Pipe.MTE2, to, from, bypassL2);
    else {
      emitToNz(core, { name, pipe: Pipe.MTE2, from, to, groupStride: stride, rowStride: BLOCK_BYTES, bypassL2 });
    }
    return { region, at, bypassL2, dtype, isNz: true, rowsRunAlongK, stride, firstLine, firstK };
  }
}

/**
 * Norm copies one base block at a time. The first blocks along K stay for the tiles that follow, as far as the depth
 * allows, and the others pass through two buffers.
 */
class BlockFeeder extends CopyingFeeder implements Feeder {
  private readonly depth: number;
  private readonly filled = new Handover(this.core, Pipe.MTE2, Pipe.MTE1, `${this.side.toUpperCase()} is in L1`);
  private readonly keptGate = this.newGate();
  private readonly passingGates = [this.newGate(), this.newGate()];
  /** Tiles along the lines whose blocks are kept together. */
  private groupSize = 1;
  private keptCount = 0;
  private kept: Panel[] = [];
  private group = -1;
  private turn = 0;
  private passing: Gate | undefined;

  constructor(
    core: Core,
    plan: Plan,
    side: Side,
    private readonly start: number,
  ) {
    super(core, plan, side);
    this.depth = plan.tiling[FIELDS_OF[side].depth];
  }

  override begin(product: Product): void {
    super.begin(product);
    const { tiling, types } = this.plan;
    const changesSlowly = (this.side === "b") === (tiling.iterateOrder === 0);
    const tiles = ceilDiv(this.lines, this.base);
    this.groupSize = types[this.side].ibShare ? tiles : changesSlowly ? tiling[FIELDS_OF[this.side].step] : 1;
    const wanted = this.groupSize * this.steps;
    const isPingPong = this.depth === 2 && this.steps === 1 && !types[this.side].ibShare;
    const keptCount = this.depth >= wanted && !isPingPong ? this.depth : Math.max(0, this.depth - 2);
    if (keptCount !== this.keptCount) this.regroup(keptCount);
  }

  fetch(tile: number, step: number): Panel {
    const group = Math.floor(tile / this.groupSize);
    if (group !== this.group) this.drop();
    this.group = group;
    const place = (tile % this.groupSize) * this.steps + step;
    if (this.kept[place]) return this.kept[place];
    if (place < this.keptCount) {
      this.keptGate.enter();
      return (this.kept[place] = this.bring(place, tile, step));
    }
    this.turn = (this.turn + 1) % (this.depth - this.keptCount);
    this.passing = this.passingGates[this.turn];
    this.passing.enter();
    return this.bring(this.keptCount + this.turn, tile, step);
  }

  loaded(): void {
    this.passing?.leave();
    this.passing = undefined;
  }

  drop(): void {
    if (this.kept.length === 0) return;
    this.keptGate.leave();
    this.kept = [];
  }

  private bring(slot: number, tile: number, step: number): Panel {
    const panel = this.copy(this.start + slot * this.blockBytes, tile, 1, step, 1);
    this.filled.pass();
    return panel;
  }

  /** The kept and the passing blocks trade places, so every earlier read must be over. */
  private regroup(keptCount: number): void {
    for (const gate of [this.keptGate, ...this.passingGates]) gate.enter();
    this.keptCount = keptCount;
  }
}

interface Slot {
  at: number;
  gate: Gate;
  /** Set when the copy has ended. */
  ready: Flag;
  panel: Panel | undefined;
  /** Which panel it holds: along the lines, and along K. */
  band: number;
  part: number;
  isAwaited: boolean;
}

/**
 * MDL copies a panel of step × stepK base blocks at a time, into one of two buffers. A panel that spans all of K stays
 * until another is needed. NBuffer33 gives each row of A's blocks a buffer of its own, and keeps them all.
 */
class PanelFeeder extends CopyingFeeder implements Feeder {
  private readonly slots: Slot[];
  private readonly tilesEach: number;
  private readonly stepsEach: number;
  private readonly keepsAll: boolean;
  private turn = -1;
  private current: Slot | undefined;

  constructor(core: Core, plan: Plan, side: Side, start: number) {
    super(core, plan, side);
    const { step, stepK, depth } = FIELDS_OF[side];
    const { tiling } = plan;
    this.keepsAll = plan.isNBuffer && side === "a";
    // With a depth too small for the steps, which has been reported, the panels shrink to fit.
    this.stepsEach = Math.min(tiling[stepK], tiling[depth]);
    this.tilesEach = plan.isNBuffer ? 1 : Math.min(tiling[step], Math.floor(tiling[depth] / this.stepsEach));
    const blocks = this.tilesEach * this.stepsEach;
    this.slots = Array.from({ length: Math.floor(tiling[depth] / blocks) }, (_, i) => ({
      at: start + i * blocks * this.blockBytes,
      gate: this.newGate(),
      ready: core.newFlag(`${side.toUpperCase()} is in L1`),
      panel: undefined,
      band: -1,
      part: -1,
      isAwaited: false,
    }));
  }

  fetch(tile: number, step: number): Panel {
    const band = Math.floor(tile / this.tilesEach);
    const part = Math.floor(step / this.stepsEach);
    let slot = this.current;
    if (!slot?.panel || slot.band !== band || slot.part !== part) {
      if (slot && !this.keepsAll) this.release(slot);
      slot = this.current = this.find(band, part) ?? this.bring(band, part);
      this.await(slot);
    }
    return slot.panel!;
  }

  loaded(step: number): void {
    const endsPanel = (step + 1) % this.stepsEach === 0 || step + 1 === this.steps;
    if (endsPanel && this.steps > this.stepsEach) this.release(this.current!);
  }

  preload(tile: number): void {
    const band = Math.floor(tile / this.tilesEach) + 1;
    const exists = band * this.tilesEach * this.base < this.lines;
    if (exists && this.slots.length > 1 && this.steps <= this.stepsEach && !this.find(band, 0)) this.bring(band, 0);
  }

  drop(): void {
    for (const slot of this.slots) this.release(slot);
  }

  private find(band: number, part: number): Slot | undefined {
    return this.slots.find((slot) => slot.panel && slot.band === band && slot.part === part);
  }

  private bring(band: number, part: number): Slot {
    this.turn = (this.turn + 1) % this.slots.length;
    const slot = this.slots[this.turn];
    this.release(slot);
    slot.gate.enter();
    slot.panel = this.copy(slot.at, band * this.tilesEach, this.tilesEach, part * this.stepsEach, this.stepsEach);
    this.core.set(SYNC, Pipe.MTE2, slot.ready);
    [slot.band, slot.part, slot.isAwaited] = [band, part, false];
    return slot;
  }

  private await(slot: Slot): void {
    if (!slot.isAwaited) this.core.wait(SYNC, Pipe.MTE1, slot.ready);
    slot.isAwaited = true;
  }

  private release(slot: Slot): void {
    if (!slot.panel) return;
    this.await(slot);
    slot.gate.leave();
    slot.panel = undefined;
  }
}
