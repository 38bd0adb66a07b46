// The program that a Matmul runs on the cube core, tile by tile: a place in L0C, the walk along K, and Fixpipe.
import { alignUp } from "../../arithmetic";
import { Memory } from "../../chips/memories";
import { Pipe } from "../../chips/pipes";
import { Access } from "../../machine/access";
import type { Core } from "../../machine/core";
import { emitDrain, resultParts, sourceFootprint } from "../cube/drain";
import { accumulatorOf, FRACTAL_LINES, resultBytes } from "../cube/fractals";
import { cubeBuffersOf, SYNC, type CubeBuffers } from "./buffers";
import { callCopyOut } from "./callbacks";
import { ColumnData } from "./column-data";
import { factorBytes, FIELDS_OF, isInL0C, l0Bytes, l0cBytes, l1Bytes, SIDES, tilesAtOnce } from "./footprints";
import { Multiplier, UNIT_FLAG_LAST } from "./multiplier";
import type { Plan } from "./plan";
import {
  accessAt,
  pairsOf,
  placeTile,
  tilesOf,
  type Contribution,
  type Destination,
  type Product,
  type Tile,
} from "./product";

export class Engine {
  private readonly buffers: CubeBuffers;
  private readonly multiplier: Multiplier;
  private readonly columnData: ColumnData;

  constructor(
    private readonly core: Core,
    readonly plan: Plan,
  ) {
    const { types, tiling } = plan;
    this.buffers = cubeBuffersOf(core);
    const operandBytes = l1Bytes(types, { ...tiling, isBias: 0 });
    const allBytes = l1Bytes(types, tiling) + factorBytes(types, tiling);
    const start = this.buffers.reserveL1(allBytes <= core.chip.capacity[Memory.L1] ? allBytes : operandBytes);
    this.columnData = new ColumnData(core, plan, operandBytes);
    this.multiplier = new Multiplier(core, plan, this.columnData, start);
    this.recordL0();
  }

  /** Computes a core's whole share. A function as `destination` gives each tile its place. */
  runAll(product: Product, destination: Destination | ((tile: Tile) => Destination), afterTile?: () => void): void {
    const { plan } = this;
    const targetOf =
      typeof destination === "function" ? destination : (tile: Tile) => placeTile(destination, plan, tile);
    if (tilesAtOnce(plan.config, plan.tiling) > 1) {
      for (const tiles of pairsOf(plan, product)) this.runTogether(product, tiles, targetOf);
      return;
    }
    for (const tile of tilesOf(plan, product)) {
      this.runTile([{ product, tile }], targetOf(tile));
      afterTile?.();
    }
  }

  /** Computes a tile into the caller's own part of L0C, and leaves it there. */
  computeInto(part: Contribution, c: Access, adds: boolean): void {
    this.buffers.abandonAhead();
    this.core.spendScalarCycles(this.plan.costs.tile);
    this.buffers.drainedByUnitFlag = this.usesUnitFlag(Pipe.FIX);
    this.multiplier.accumulate(part, c, !adds, "last");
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
    this.multiplier.accumulate(last, ahead.result, false, "open");
    ahead.contributions = contributions;
  }

  /** Computes one tile, unless it is waiting in L0C, and stores it. */
  runTile(contributions: readonly Contribution[], destination: Destination): void {
    const { buffers } = this;
    const pipe = this.drainPipeTo(destination);
    const c = buffers.ahead?.contributions === contributions ? buffers.ahead.result : this.compute(contributions, pipe);
    buffers.releaseMmad(true);
    buffers.ahead = undefined;
    this.store(contributions[contributions.length - 1], c, destination, pipe);
    if (!buffers.drainedByUnitFlag) buffers.results.leave();
  }

  /** Keeps later results from overtaking those already on their way, which may go to the same bytes. */
  fence(): void {
    this.core.barrier(SYNC, this.buffers.drainPipe);
  }

  private runTogether(product: Product, tiles: readonly Tile[], targetOf: (tile: Tile) => Destination): void {
    const parts = tiles.map((tile) => ({ product, tile }));
    if (parts.length === 1) return this.runTile(parts, targetOf(tiles[0]));
    const pipe = this.drainPipeTo(targetOf(tiles[0]));
    this.claimResults(product, pipe);
    const results = tiles.map((tile, lane) => this.resultOf(tile, lane));
    this.multiplier.accumulatePair(parts, results);
    parts.forEach((part, lane) => this.store(part, results[lane], targetOf(part.tile), pipe));
    if (!this.buffers.drainedByUnitFlag) this.buffers.results.leave();
  }

  /** Gives the tile's place in L0C. `pipe` will take it out. */
  private compute(contributions: readonly Contribution[], pipe: Pipe, isOpen = false): Access {
    const last = contributions[contributions.length - 1];
    this.claimResults(contributions[0].product, pipe);
    const c = this.resultOf(last.tile, 0);
    for (const each of contributions) {
      this.multiplier.accumulate(each, c, each === contributions[0], each !== last ? "more" : isOpen ? "open" : "last");
    }
    return c;
  }

  /** Makes the next Mmad wait until its part of L0C is free. */
  private claimResults(product: Product, pipe: Pipe): void {
    const { buffers, core, plan } = this;
    const usesUnitFlag = this.usesUnitFlag(pipe);
    buffers.abandonAhead();
    this.multiplier.begin(product);
    core.spendScalarCycles(plan.costs.tile);
    if (buffers.drainedByUnitFlag && !usesUnitFlag) core.order(SYNC, Pipe.FIX, Pipe.M);
    buffers.drainedByUnitFlag = usesUnitFlag;
    buffers.results.enter(plan.tiling.dbL0C === 2);
  }

  private usesUnitFlag(pipe: Pipe): boolean {
    const { config } = this.plan;
    return Boolean(config.enUnitFlag) && pipe === Pipe.FIX && !config.isEnableChannelSplit;
  }

  private resultOf({ m, n }: Tile, lane: number): Access {
    const { buffers } = this;
    const at = buffers.halfOf(Memory.L0C, buffers.results) + lane * l0cBytes(this.plan.tiling);
    return new Access(buffers.region(Memory.L0C), at, resultBytes(m, n));
  }

  private store(part: Contribution, c: Access, destination: Destination, pipe: Pipe): void {
    const { buffers, core, plan } = this;
    const { product, tile } = part;
    const usesUnitFlag = buffers.drainedByUnitFlag;
    const factors = this.columnData.factorsFor(product, tile, pipe);
    if (!usesUnitFlag) buffers.computed.pass();
    if (plan.callbacks.c) return callCopyOut(plan.callbacks.c, part, c, destination, usesUnitFlag);
    if (pipe !== buffers.drainPipe) core.order(SYNC, buffers.drainPipe, pipe);
    const { dtype, groupWidth, stride, atomic, bypassL2 } = destination;
    const n = groupWidth === Infinity ? tile.n : alignUp(tile.n, groupWidth);
    const layout = { dtype, m: tile.m, n, groupWidth, stride };
    const { bytes, runs, runStride } = sourceFootprint(tile.m, tile.n, alignUp(tile.m, FRACTAL_LINES));
    emitDrain(core, {
      name: "Matmul: Fixpipe",
      pipe,
      sourceType: accumulatorOf(product.a.dtype),
      layout,
      factors,
      atomic,
      bypassL2,
      from: new Access(c.region, c.at, bytes, runs, runStride),
      to: resultParts(layout).map((each) => accessAt(destination, each, each.skip)),
      relu: Boolean(plan.config.enableRelu),
      unitFlag: usesUnitFlag ? UNIT_FLAG_LAST : 0,
    });
    if (pipe !== buffers.drainPipe) core.order(SYNC, pipe, buffers.drainPipe);
  }

  /** A unified core writes UB from the vector pipe. */
  private drainPipeTo({ region }: Destination): Pipe {
    return region.memory === Memory.UB ? Pipe.V : this.buffers.drainPipe;
  }

  private recordL0(): void {
    const { types, tiling, initSite: site } = this.plan;
    const record = (memory: Memory, count: number, bytesEach: number): void =>
      this.core.launch.recordBuffer(this.core, { name: SYNC, memory, address: 0, count, bytesEach, site });
    for (const side of SIDES) record(FIELDS_OF[side].l0, tiling[FIELDS_OF[side].db], l0Bytes(types, side, tiling));
    if (!isInL0C(types.c)) record(Memory.L0C, tiling.dbL0C, l0cBytes(tiling) * tilesAtOnce(this.plan.config, tiling));
  }
}
