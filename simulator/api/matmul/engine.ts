// The program that a Matmul runs on the cube core: copies, loads, Mmad and Fixpipe, with the flags between them.
import { alignUp, BLOCK_BYTES, ceilDiv } from "../../arithmetic";
import { Memory } from "../../chips/memories";
import { Pipe } from "../../chips/pipes";
import { Access } from "../../machine/access";
import type { Core } from "../../machine/core";
import { emitBlockLoad } from "../cube/block-load";
import { emitDrain, resultParts, sourceFootprint } from "../cube/drain";
import { accumulatorOf, elementsPerBlock, fractalBytes, FRACTAL_LINES, resultBytes, stridesIn } from "../cube/fractals";
import { emitMmad, needsBarrier, type Multiplication } from "../cube/mmad-instruction";
import { cubeBuffersOf, SYNC, type CubeBuffers } from "./buffers";
import { ColumnData } from "./column-data";
import { makeFeeder, type Feeder, type Panel } from "./feeders";
import { factorBytes, FIELDS_OF, l0Bytes, l0cBytes, l1BlockBytes, l1Bytes, SIDES, type Side } from "./footprints";
import type { Plan } from "./plan";
import {
  accessAt,
  offsetOf,
  placeTile,
  tilesOf,
  type Contribution,
  type Destination,
  type Product,
  type Tile,
} from "./product";

const PRELOAD_A = 1;
const PRELOAD_B = 2;
const UNIT_FLAG_MORE = 2;
const UNIT_FLAG_LAST = 3;

export class Engine {
  private readonly buffers: CubeBuffers;
  private readonly a: Feeder;
  private readonly b: Feeder;
  private readonly columnData: ColumnData;
  private productId = -1;

  constructor(
    private readonly core: Core,
    readonly plan: Plan,
  ) {
    const { types, tiling } = plan;
    this.buffers = cubeBuffersOf(core);
    const operandBytes = l1Bytes(types, { ...tiling, isBias: 0 });
    const allBytes = l1Bytes(types, tiling) + factorBytes(types, tiling);
    const start = this.buffers.reserveL1(allBytes <= core.chip.capacity[Memory.L1] ? allBytes : operandBytes);
    const bStart = start + tiling.depthA1 * l1BlockBytes(types, "a", tiling);
    this.a = makeFeeder(core, plan, "a", start);
    this.b = makeFeeder(core, plan, "b", bStart);
    this.columnData = new ColumnData(core, plan, operandBytes);
    this.recordL0();
  }

  /** Computes a core's whole share. A function as `destination` gives each tile its place. */
  runAll(product: Product, destination: Destination | ((tile: Tile) => Destination), afterTile?: () => void): void {
    for (const tile of tilesOf(this.plan, product)) {
      const target = typeof destination === "function" ? destination(tile) : placeTile(destination, this.plan, tile);
      this.runTile([{ product, tile }], target);
      afterTile?.();
    }
  }

  /** Computes a tile now, for a later runTile with the same `contributions` to store. `isOpen` if no Fixpipe need follow. */
  computeAhead(contributions: readonly Contribution[], isOpen: boolean): void {
    const { buffers } = this;
    const { ahead } = buffers;
    const last = contributions[contributions.length - 1];
    // While L0C holds the other vector core's tile, this one waits for its GetTensorC.
    if (ahead && ahead.contributions[0].product.subBlock !== last.product.subBlock) return;
    if (!ahead || contributions.length < 2 || ahead.contributions.at(-1) !== contributions.at(-2)) {
      buffers.ahead = { contributions, result: this.compute(contributions, buffers.drainPipe, isOpen) };
      return;
    }
    buffers.releaseMmad(false);
    this.core.spendScalarCycles(this.plan.costs.tile);
    this.accumulate(last, ahead.result, false, "open");
    ahead.contributions = contributions;
  }

  /** Computes one tile, unless it is waiting in L0C, and stores it. */
  runTile(contributions: readonly Contribution[], destination: Destination): void {
    const { buffers, core, plan } = this;
    const pipe = this.drainPipeTo(destination);
    const { product, tile } = contributions[contributions.length - 1];
    const c = buffers.ahead?.contributions === contributions ? buffers.ahead.result : this.compute(contributions, pipe);
    const usesUnitFlag = buffers.drainedByUnitFlag;
    buffers.releaseMmad(true);
    buffers.ahead = undefined;
    const factors = this.columnData.factorsFor(product, tile, pipe);
    if (!usesUnitFlag) buffers.computed.pass();
    if (pipe !== buffers.drainPipe) core.order(SYNC, buffers.drainPipe, pipe);
    const { dtype, groupWidth, stride, atomic, bypassL2 } = destination;
    const n = groupWidth === Infinity ? tile.n : alignUp(tile.n, groupWidth);
    const layout = { dtype, m: tile.m, n, groupWidth, stride };
    const { bytes, runs, runStride } = sourceFootprint(tile.m, tile.n, alignUp(tile.m, FRACTAL_LINES));
    emitDrain(core, {
      ...{
        name: "Matmul: Fixpipe",
        pipe,
        sourceType: accumulatorOf(product.a.dtype),
        layout,
        factors,
        atomic,
        bypassL2,
      },
      from: new Access(c.region, c.at, bytes, runs, runStride),
      to: resultParts(layout).map((part) => accessAt(destination, part, part.skip)),
      relu: Boolean(plan.config.enableRelu),
      unitFlag: usesUnitFlag ? UNIT_FLAG_LAST : 0,
    });
    if (pipe !== buffers.drainPipe) core.order(SYNC, pipe, buffers.drainPipe);
    if (!usesUnitFlag) buffers.results.leave();
  }

  /** Keeps later results from overtaking those already on their way, which may go to the same bytes. */
  fence(): void {
    this.core.barrier(SYNC, this.buffers.drainPipe);
  }

  /** Gives up the blocks that are kept in L1. */
  dropBlocks(): void {
    this.a.drop();
    this.b.drop();
    this.productId = -1;
  }

  /** Gives the tile's place in L0C. `pipe` will take it out. */
  private compute(contributions: readonly Contribution[], pipe: Pipe, isOpen = false): Access {
    const { buffers, core, plan } = this;
    const usesUnitFlag = Boolean(plan.config.enUnitFlag) && pipe === Pipe.FIX && !plan.config.isEnableChannelSplit;
    const last = contributions[contributions.length - 1];
    buffers.abandonAhead();
    this.begin(contributions[0].product);
    core.spendScalarCycles(plan.costs.tile);
    if (buffers.drainedByUnitFlag && !usesUnitFlag) core.order(SYNC, Pipe.FIX, Pipe.M);
    buffers.drainedByUnitFlag = usesUnitFlag;
    buffers.results.enter(plan.tiling.dbL0C === 2);
    const c = new Access(
      buffers.region(Memory.L0C),
      buffers.halfOf(Memory.L0C, buffers.results),
      resultBytes(last.tile.m, last.tile.n),
    );
    for (const each of contributions) {
      this.accumulate(each, c, each === contributions[0], each !== last ? "more" : isOpen ? "open" : "last");
    }
    return c;
  }

  /** A unified core writes UB from the vector pipe. */
  private drainPipeTo({ region }: Destination): Pipe {
    return region.memory === Memory.UB ? Pipe.V : this.buffers.drainPipe;
  }

  private begin(product: Product): void {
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

  /** Walks K for one tile. `place` says whether further products add to it; "open" leaves that to the next call. */
  private accumulate(
    { product, tile }: Contribution,
    c: Access,
    isFirst: boolean,
    place: "more" | "open" | "last",
  ): void {
    const { core, buffers, plan } = this;
    this.begin(product);
    const { baseM, baseN, baseK, dbL0A, dbL0B } = plan.tiling;
    const { m, n } = tile;
    const { dtype } = product.a;
    const steps = ceilDiv(product.k, baseK);
    const firstStep = this.firstStep(steps);
    for (let count = 0; count < steps; count++) {
      const step = (firstStep + count) % steps;
      const k = Math.min(baseK, product.k - step * baseK);
      const aPanel = this.a.fetch(tile.row, step);
      const bPanel = this.b.fetch(tile.column, step);
      const isFresh = isFirst && count === 0;
      if (count === 0 && plan.config.doMTE2Preload === PRELOAD_A) this.a.preload?.(tile.row);
      if (count === 0 && plan.config.doMTE2Preload === PRELOAD_B) this.b.preload?.(tile.column);
      const bias = isFresh ? this.columnData.biasFor(product, tile) : undefined;
      core.spendScalarCycles(plan.costs.step);
      buffers.operands.enter(dbL0A === 2 && dbL0B === 2);
      const a = this.load("a", aPanel, tile.row * baseM, m, step * baseK, k);
      const b = this.load("b", bPanel, tile.column * baseN, n, step * baseK, k);
      this.a.loaded(step);
      this.b.loaded(step);
      buffers.loaded.pass();
      const mmad: Multiplication = {
        m,
        n,
        k,
        aType: dtype,
        bType: dtype,
        a,
        aStrides: stridesIn(Memory.L0A, dtype, m, k),
        b,
        c,
        start: bias ?? (isFresh ? "zero" : "result"),
        unitFlag: 0,
        hf32: product.hf32,
      };
      const endsProduct = count === steps - 1;
      if (endsProduct && place === "open" && buffers.drainedByUnitFlag) {
        buffers.holdMmad((isLast) => this.multiply(mmad, isLast));
      } else this.multiply(mmad, endsProduct && place === "last");
    }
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

  private recordL0(): void {
    const { types, tiling, initSite: site } = this.plan;
    const record = (memory: Memory, count: number, bytesEach: number): void =>
      this.core.launch.recordBuffer(this.core, { name: SYNC, memory, address: 0, count, bytesEach, site });
    for (const side of SIDES) record(FIELDS_OF[side].l0, tiling[FIELDS_OF[side].db], l0Bytes(types, side, tiling));
    record(Memory.L0C, tiling.dbL0C, l0cBytes(tiling));
  }
}
