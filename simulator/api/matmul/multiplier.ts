// The walk along K that makes a tile: copies to L1, loads to L0A and L0B, and Mmads.
import { BLOCK_BYTES, ceilDiv } from "../../arithmetic";
import { Memory } from "../../chips/memories";
import { Pipe } from "../../chips/pipes";
import { Access } from "../../machine/access";
import type { Core } from "../../machine/core";
import { emitBlockLoad } from "../cube/block-load";
import { elementsPerBlock, fractalBytes, stridesIn } from "../cube/fractals";
import { emitMmad, needsBarrier, type Multiplication } from "../cube/mmad-instruction";
import { cubeBuffersOf, SYNC, type CubeBuffers } from "./buffers";
import type { ColumnData } from "./column-data";
import { makeFeeder, type Feeder, type Panel } from "./feeders";
import { FIELDS_OF, l1BlockBytes, type Side } from "./footprints";
import type { Plan } from "./plan";
import { offsetOf, type Contribution, type Product } from "./product";

const PRELOAD_A = 1;
const PRELOAD_B = 2;
const UNIT_FLAG_MORE = 2;
export const UNIT_FLAG_LAST = 3;

/** Whether further products add to a tile. "open" leaves that to the next call. */
export type Ending = "more" | "open" | "last";

export class Multiplier {
  private readonly buffers: CubeBuffers;
  private readonly a: Feeder;
  private readonly b: Feeder;
  private productId = -1;

  /** A's blocks lie at `l1Start`, and B's behind them. */
  constructor(
    private readonly core: Core,
    private readonly plan: Plan,
    private readonly columnData: ColumnData,
    l1Start: number,
  ) {
    const { types, tiling } = plan;
    this.buffers = cubeBuffersOf(core);
    this.a = makeFeeder(core, plan, "a", l1Start);
    this.b = makeFeeder(core, plan, "b", l1Start + tiling.depthA1 * l1BlockBytes(types, "a", tiling));
  }

  /** Gives up the blocks that are kept in L1. */
  dropBlocks(): void {
    this.a.drop();
    this.b.drop();
    this.productId = -1;
  }

  begin(product: Product): void {
    const { buffers, core } = this;
    if (buffers.l1User && buffers.l1User !== this) {
      buffers.l1User.dropBlocks();
      core.order(SYNC, Pipe.MTE1, Pipe.MTE2);
    }
    buffers.l1User = this;
    if (product.id === this.productId) return;
    this.productId = product.id;
    this.a.begin(product);
    this.b.begin(product);
  }

  /** Walks K for one tile. */
  accumulate(part: Contribution, c: Access, isFirst: boolean, ending: Ending): void {
    const { buffers, plan } = this;
    const { product, tile } = part;
    this.begin(product);
    const all = ceilDiv(product.k, plan.tiling.baseK);
    const steps = tile.step === undefined ? all : 1;
    const firstStep = tile.step ?? this.firstStep(all);
    for (let count = 0; count < steps; count++) {
      const step = (firstStep + count) % all;
      const aPanel = this.a.fetch(tile.row, step);
      const bPanel = this.b.fetch(tile.column, step);
      if (count === 0 && plan.config.doMTE2Preload === PRELOAD_A) this.a.preload?.(tile.row);
      if (count === 0 && plan.config.doMTE2Preload === PRELOAD_B) this.b.preload?.(tile.column);
      const mmad = this.loadStep(part, c, step, aPanel, bPanel, isFirst && count === 0);
      this.a.loaded(step);
      this.b.loaded(step);
      buffers.loaded.pass();
      const endsProduct = count === steps - 1;
      if (endsProduct && ending === "open" && buffers.drainedByUnitFlag) this.hold(mmad);
      else this.multiply(mmad, endsProduct && ending === "last");
    }
  }

  /** Walks K once for two neighbouring tiles, which take each block of their common operand from L1 in turn. */
  accumulatePair(pair: readonly Contribution[], results: readonly Access[]): void {
    const { product, tile } = pair[0];
    this.begin(product);
    const sharesA = tile.row === pair[1].tile.row;
    const [common, own] = sharesA ? [this.a, this.b] : [this.b, this.a];
    const steps = ceilDiv(product.k, this.plan.tiling.baseK);
    for (let step = 0; step < steps; step++) {
      const shared = common.fetch(sharesA ? tile.row : tile.column, step);
      pair.forEach((part, lane) => {
        const panel = own.fetch(sharesA ? part.tile.column : part.tile.row, step);
        const [aPanel, bPanel] = sharesA ? [shared, panel] : [panel, shared];
        const mmad = this.loadStep(part, results[lane], step, aPanel, bPanel, step === 0);
        // An MDL panel holds the blocks of both tiles.
        if (lane === 1 || !this.plan.config.doMultiDataLoad) own.loaded(step);
        if (lane === 1) common.loaded(step);
        this.buffers.loaded.pass();
        this.multiply(mmad, step === steps - 1);
      });
    }
  }

  /** Brings one step's blocks to L0, and gives the Mmad that multiplies them. */
  private loadStep(
    { product, tile }: Contribution,
    c: Access,
    step: number,
    aPanel: Panel,
    bPanel: Panel,
    isFresh: boolean,
  ): Multiplication {
    const { baseM, baseN, baseK, dbL0A, dbL0B } = this.plan.tiling;
    const { m, n } = tile;
    const k = Math.min(baseK, product.k - step * baseK);
    const { dtype } = product.a;
    const bias = isFresh && !tile.step ? this.columnData.biasFor(product, tile) : undefined;
    this.core.spendScalarCycles(this.plan.costs.step);
    this.buffers.operands.enter(dbL0A === 2 && dbL0B === 2);
    return {
      m,
      n,
      k,
      aType: dtype,
      bType: dtype,
      a: this.load("a", aPanel, tile.row * baseM, m, step * baseK, k),
      aStrides: stridesIn(Memory.L0A, dtype, m, k),
      b: this.load("b", bPanel, tile.column * baseN, n, step * baseK, k),
      c,
      start: bias ?? (isFresh ? "zero" : "result"),
      unitFlag: 0,
      hf32: product.hf32,
    };
  }

  private hold(mmad: Multiplication): void {
    this.buffers.holdMmad((isLast) => this.multiply(mmad, isLast));
  }

  private multiply(mmad: Multiplication, isLast: boolean): void {
    const { core, buffers } = this;
    if (buffers.drainedByUnitFlag) mmad.unitFlag = isLast ? UNIT_FLAG_LAST : UNIT_FLAG_MORE;
    emitMmad(core, "Matmul: Mmad", mmad);
    if (needsBarrier(mmad.m, mmad.n)) core.barrier(SYNC, Pipe.M);
    buffers.operands.leave();
    if (typeof mmad.start === "object") this.columnData.biasUsed();
  }

  /** With enableKdimReorderLoad, each core starts at another panel. */
  private firstStep(steps: number): number {
    const { config, tiling } = this.plan;
    if (!config.enableKdimReorderLoad || !config.doMultiDataLoad) return 0;
    const stride = Math.max(tiling.stepKa, tiling.stepKb);
    return (this.core.block.index % ceilDiv(steps, stride)) * stride;
  }

  private load(side: Side, panel: Panel, firstLine: number, lines: number, firstK: number, depth: number): Access {
    const { buffers } = this;
    const { dtype, stride, rowsRunAlongK } = panel;
    const memory = FIELDS_OF[side].l0;
    const line = firstLine - panel.firstLine;
    const k = firstK - panel.firstK;
    const at = panel.at + (rowsRunAlongK ? offsetOf(panel, line, k) : offsetOf(panel, k, line));
    const bytes = (rowsRunAlongK ? lines : depth) * BLOCK_BYTES;
    const groups = ceilDiv(rowsRunAlongK ? depth : lines, elementsPerBlock(dtype));
    const from =
      bytes === stride
        ? new Access(panel.region, at, groups * bytes)
        : new Access(panel.region, at, bytes, groups, stride);
    const to = new Access(
      buffers.region(memory),
      buffers.halfOf(memory, buffers.operands),
      fractalBytes(dtype, lines, depth),
    );
    const strides = stridesIn(memory, dtype, lines, depth);
    // The instruction that the vendor's library picks for each case.
    const form = rowsRunAlongK ? (side === "a" ? "load3d" : "load2d") : dtype.bytes < 2 ? "transpose" : "load3d";
    const name = side === "a" ? "Matmul: A to L0A" : "Matmul: B to L0B";
    emitBlockLoad(this.core, name, form, to, from, {
      dtype,
      lines,
      depth,
      transposes: !rowsRunAlongK,
      groupStride: stride,
      strides,
    });
    return to;
  }
}
