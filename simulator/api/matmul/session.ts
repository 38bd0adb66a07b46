// A Matmul that has its tiling: it turns the user's calls into jobs for the cube.
import { MESSAGE_COSTS } from "../../chips/matmul-costs";
import { Memory } from "../../chips/memories";
import type { Access } from "../../machine/access";
import type { Core } from "../../machine/core";
import type { Flag } from "../../machine/flags";
import type { AtomicMode } from "../../machine/instruction";
import { apiMisuse } from "../../rules/calls/api-misuse";
import { unsupported } from "../../rules/calls/unsupported";
import { adviseOnMatmul } from "../../rules/matmul/advice";
import { CoverageCheck } from "../../rules/matmul/coverage";
import { checkFixpipeAlignment } from "../../rules/matmul/fixpipe-alignment";
import { tilingRule } from "../../rules/matmul/tiling";
import { t } from "../../text";
import type { GlobalTensor } from "../memory/global-tensor";
import type { DType } from "../../numeric/dtype";
import { resultBytes } from "../cube/fractals";
import { touch } from "../memory/operands";
import type { Tensor } from "../memory/tensor";
import { batchItems, type Batch, type BatchItem } from "./batches";
import { isInL0C, tilesAtOnce } from "./footprints";
import { directLink, meet, messageLink, type Job, type Link } from "./link";
import type { Plan } from "./plan";
import {
  partialTilesOf,
  placeTile,
  tilesOf,
  type Contribution,
  type Destination,
  type Product,
  type Tile,
} from "./product";
import { Settings, type BatchPlace } from "./settings";
import { Staging } from "./staging";

/** How the caller learns that a job has ended: by waiting at once, by a later Wait… call, or not at all. */
export type Completion = "now" | "later" | "never";

export interface Output {
  tensor: Tensor;
  atomic: AtomicMode | undefined;
  /** Writes each tile by itself, rather than at its place in the share. */
  isSequential: boolean;
  completion: Completion;
}

/** A tile that an asynchronous Iterate has asked for, and its place in the user's workspace. */
interface BufferedTile {
  tile: Tile;
  skip: number;
}

export class Session {
  readonly settings: Settings;
  readonly coverage: CoverageCheck;
  workspace: GlobalTensor<DType> | undefined;
  private readonly link: Link | undefined;
  private readonly staging: Staging | undefined;
  private readonly flags: Record<"now" | "later" | "tile", Flag>;
  private iteration: { product: Product; tiles: Iterator<Tile, void> } | undefined;
  /** What Iterate has asked for. GetTensorC says where it goes. */
  private contributions: Contribution[] = [];
  private buffered: BufferedTile[] = [];
  /** For each batch of an asynchronous IterateNBatch that has not been taken, the places of its results. */
  private readonly batches: BatchPlace[][] = [];

  constructor(
    readonly core: Core,
    readonly plan: Plan,
    private readonly index: number,
  ) {
    this.settings = new Settings(core, plan);
    this.coverage = new CoverageCheck(core, plan);
    this.staging = plan.isServed ? new Staging(core, index) : undefined;
    if (!core.isStatic) this.link = plan.isServed ? messageLink(core, plan, index) : directLink(core, plan);
    const done = (): Flag => core.newFlag("the Matmul result");
    this.flags = { now: done(), later: done(), tile: done() };
  }

  setSource(role: "a" | "b" | "bias" | "factors", given: Tensor, isTransposed = false): void {
    const tensor = given.retyped(given.dtype);
    const isStaged = this.staging && role !== "factors" && tensor.boundRegion.memory === Memory.UB;
    const staged = isStaged ? this.staging.send(role, tensor, this.contributions.length > 0) : undefined;
    if (isStaged && !staged && !this.core.isStatic) {
      this.core.halt(
        unsupported,
        t("The Workbench cannot hold this many operands from UB before a GetTensorC. Put them in GM."),
      );
    }
    this.settings.sources[role] = { tensor, staged, isTransposed };
    this.restart();
  }

  /** Makes the next Iterate start from the first tile. */
  restart(): void {
    this.iteration = undefined;
  }

  iterateAll(output: Output, batch?: BatchItem, readCycles?: number): void {
    const { settings, plan } = this;
    if (plan.config.isPartialOutput)
      this.core.report(tilingRule, t("isPartialOutput gives its result only through Iterate and GetTensorC."));
    const product = this.start(settings.product(batch), output.atomic);
    this.restart();
    if (!product || product.m * product.n * product.k === 0) return this.submit(() => {}, output.completion);
    const { tensor, atomic } = output;
    const isSequential = output.isSequential && tensor.boundRegion.memory === Memory.GM && !batch;
    if (isSequential && !this.core.isStatic) {
      const places = this.packTiles(product, tensor, atomic);
      return this.submit((engine) => engine.runAll(product, (tile) => places.get(keyOf(tile))!), output.completion);
    }
    if (isSequential) return;
    const destination = settings.shareIn(tensor, atomic, batch?.c);
    this.checkAlignment(destination, product.n);
    const parts = settings.written(tensor, destination, product);
    this.deliver(
      parts,
      destination,
      output.completion,
      (target) => (engine) => engine.runAll(product, target),
      readCycles,
    );
  }

  /** `round` counts the batches of one IterateNBatch. */
  iterateBatch(output: Output, batch: Batch, round = 0): void {
    const { core, plan } = this;
    const { a, b } = batch.counts;
    if (Math.max(a, b) % Math.min(a, b) > 0) {
      return core.report(
        tilingRule,
        t("batchA is {0} and batchB is {1}, but one must be a multiple of the other.", a, b),
      );
    }
    if (plan.config.doMultiDataLoad) core.report(tilingRule, t("IterateBatch needs the Norm template, not MDL."));
    if (core.isStatic) return;
    const isLocal = output.tensor.boundRegion.memory === Memory.UB;
    batchItems(plan, this.settings, batch, round).forEach((item, index, all) => {
      if (item.adds && isLocal) core.halt(unsupported, t("A sum over the G axis needs C in GM."));
      const completion = isLocal || index === all.length - 1 ? output.completion : "never";
      const atomic = item.adds ? "add" : output.atomic;
      // On the chip, one message asks for all of them.
      this.iterateAll({ ...output, completion, atomic }, item, index + round > 0 ? 0 : undefined);
    });
  }

  /** Multiplies several batches into the workspace. If `completion` is "never", takeBatch waits for each. */
  iterateBatches(rounds: number, batch: Batch, completion: Completion): void {
    const { core, plan } = this;
    if (!plan.config.isNBatch || !plan.isServed) {
      return core.report(tilingRule, t("IterateNBatch needs isNBatch in the config, and a Matmul in a kernel.mix."));
    }
    if (core.isStatic) return;
    if (!this.workspace) core.halt(apiMisuse, t("{0} needs an earlier {1}.", core.site.callee, "SetWorkspace"));
    const tensor = this.workspace!.retyped(plan.types.c.T);
    for (let round = 0; round < rounds; round++) {
      const own = round === rounds - 1 ? completion : "never";
      this.iterateBatch({ tensor, atomic: undefined, isSequential: false, completion: own }, batch, round);
      if (completion !== "never") continue;
      this.link!.submit((_, signal) => signal(this.flags.tile), 0);
      this.batches.push(batchItems(plan, this.settings, batch, round).map((item) => item.c));
    }
  }

  /** Waits for the next batch of an asynchronous IterateNBatch, and copies its matrices one after another to `local`. */
  takeBatch(local: Tensor | undefined): GlobalTensor<DType> | undefined {
    const { core, plan, settings } = this;
    const places = this.batches.shift();
    const tensor = this.workspace?.retyped(plan.types.c.T);
    if (!places || !tensor) {
      if (!core.isStatic)
        core.report(
          apiMisuse,
          t("GetBatchTensorC has no batch to give. Call it once for each batch of an asynchronous IterateNBatch."),
        );
      return tensor;
    }
    this.link!.await(this.flags.tile);
    const distinct = places.filter(({ skip }, index) => skip !== places[index - 1]?.skip);
    let skip = 0;
    for (const place of local ? distinct : []) {
      const parts = settings.written(
        local!,
        settings.tileIn(local!, settings.single, undefined, skip),
        settings.single,
      );
      const source = settings.shareIn(tensor, undefined, place);
      this.staging!.receive(parts, source, source.stride);
      skip = parts.at(-1)!.end - local!.at;
    }
    return tensor.advanced(places[0].skip);
  }

  /** `buffers` asks for all tiles at once, into the workspace. `own` is the caller's place in L0C for the tile. */
  iterate(addsToLast: boolean, buffers: boolean, own?: Tensor): boolean {
    const { core, plan } = this;
    if (plan.isNBuffer) core.report(tilingRule, t("NBuffer33MatmulPolicy gives its result only through IterateAll."));
    if (this.isJoint)
      core.halt(tilingRule, t("With ibShare on both A and B, the result comes only through IterateAll, into GM."));
    if (tilesAtOnce(plan.config, plan.tiling) > 1) {
      core.halt(unsupported, t("With SpecialMDL or OUTER_PRODUCT, the Workbench's Matmul has only IterateAll."));
    }
    if (isInL0C(plan.types.c) !== Boolean(own)) {
      core.halt(
        apiMisuse,
        t("Iterate takes a tensor in L0C if, and only if, the MatmulType of C is at TPosition.CO1."),
      );
    }
    if (!this.iteration) {
      const product = this.start(this.settings.product(), undefined);
      if (!product) return false;
      const isEmpty = !(product.m * product.n * product.k > 0);
      this.iteration = {
        product,
        tiles: isEmpty ? [].values() : (plan.config.isPartialOutput ? partialTilesOf : tilesOf)(plan, product),
      };
      if (buffers && !isEmpty && !core.isStatic) this.bufferTiles(product);
    }
    const { product, tiles } = this.iteration;
    const hasSeveralTiles = product.m > plan.tiling.baseM || product.n > plan.tiling.baseN;
    if (addsToLast && hasSeveralTiles) {
      core.report(
        tilingRule,
        t(
          "enPartialSum needs the share to be one tile, but it is {0} × {1} and baseM × baseN is {2} × {3}.",
          product.m,
          product.n,
          plan.tiling.baseM,
          plan.tiling.baseN,
        ),
      );
    }
    const { value: tile } = tiles.next();
    if (tile && addsToLast && !own && this.contributions.length === 0 && !core.isStatic) {
      core.report(
        apiMisuse,
        t(
          "enPartialSum has no tile to add to. Pass false for the first part, and call GetTensorC only after the last.",
        ),
      );
    }
    if (!tile) this.restart();
    else if (own) {
      const c = touch(core, own, { bytes: resultBytes(tile.m, tile.n) });
      this.link?.submit((engine) => engine.computeInto({ product, tile }, c, addsToLast));
    } else if (!buffers) {
      const contributions = (this.contributions = [...(addsToLast ? this.contributions : []), { product, tile }]);
      // More partial sums may follow a lone tile, and in MIX mode the other vector core may need L0C first.
      const isOpen = !hasSeveralTiles || plan.isServed;
      this.link?.submit((engine) => engine.computeAhead(contributions, isOpen));
    }
    return tile !== undefined;
  }

  getTile({ tensor, atomic, isSequential, completion }: Output): void {
    const { core, plan, settings, contributions } = this;
    if (core.isStatic) return;
    const buffered = this.buffered.shift();
    const tile = buffered?.tile ?? contributions.at(-1)?.tile;
    if (!tile) return this.reportNoTile();
    this.coverage.noteAtomic(atomic);
    const share = isSequential ? undefined : settings.shareIn(tensor, atomic);
    if (share) this.checkAlignment(share, settings.single.n);
    const destination = share ? placeTile(share, plan, tile) : settings.tileIn(tensor, tile, atomic);
    const parts = settings.written(tensor, destination, tile);
    if (buffered) {
      this.link!.await(this.flags.tile);
      const source = settings.tileIn(this.workspace!, tile, undefined, buffered.skip);
      return this.staging!.receive(parts, source, source.stride);
    }
    this.contributions = [];
    const store =
      (target: Destination): Job =>
      (engine) =>
        engine.runTile(contributions, target);
    this.deliver(parts, destination, completion, store, MESSAGE_COSTS.receiveDestination);
  }

  /** The next tile of an asynchronous Iterate, where it lies in the workspace. */
  takeBufferedTile(): GlobalTensor<DType> | undefined {
    const buffered = this.buffered.shift();
    const tensor = this.workspace?.retyped(this.plan.types.c.T);
    if (!buffered || !tensor) return void (this.core.isStatic || this.reportNoTile());
    this.link!.await(this.flags.tile);
    return tensor.advanced(buffered.skip / tensor.dtype.bytes);
  }

  waitForJob(): void {
    this.link?.await(this.flags.later);
  }

  /** Sends a job, and waits for it as `completion` says. */
  submit(job: Job, completion: Completion, readCycles?: number): void {
    const flag = completion === "never" ? undefined : this.flags[completion];
    const { core, index, isJoint } = this;
    this.link?.submit((engine, signal) => {
      const turn = {
        work: () => {
          engine.fence();
          job(engine, signal);
        },
        finish: () => flag && signal(flag),
      };
      if (isJoint) return meet(core.block.cores[0], index, core.subBlockIndex, turn);
      turn.work();
      turn.finish();
    }, readCycles);
    if (completion === "now") this.link?.await(this.flags.now);
  }

  /** Whether the two vector cores of a block ask for each product together. */
  private get isJoint(): boolean {
    const { isServed, types } = this.plan;
    return isServed && this.core.launch.shape.ratio === 2 && types.a.ibShare && types.b.ibShare;
  }

  private start(product: Product | undefined, atomic: AtomicMode | undefined): Product | undefined {
    if (!product) return undefined;
    this.coverage.noteProduct();
    this.coverage.noteAtomic(atomic);
    if (!this.core.isStatic) adviseOnMatmul(this.core, this.plan, product);
    return product;
  }

  /** Runs a job whose result covers `parts`, by way of the system workspace if the cube cannot reach them. */
  private deliver(
    parts: Access[],
    destination: Destination,
    completion: Completion,
    jobFor: (target: Destination) => Job,
    readCycles?: number,
  ): void {
    const { staging } = this;
    if (!staging || destination.region.memory !== Memory.UB)
      return this.submit(jobFor(destination), completion, readCycles);
    if (this.isJoint)
      this.core.halt(tilingRule, t("With ibShare on both A and B, the result comes only through IterateAll, into GM."));
    const place = staging.placeOf("c");
    this.submit(jobFor({ ...destination, ...place, atomic: undefined }), "now", readCycles);
    staging.receive(parts, place, destination.stride);
    if (completion === "later") this.submit(() => {}, completion);
  }

  /** Lays the tiles one after another in `tensor`. */
  private packTiles(product: Product, tensor: Tensor, atomic: AtomicMode | undefined): Map<string, Destination> {
    const places = new Map<string, Destination>();
    let skip = 0;
    for (const tile of tilesOf(this.plan, product)) {
      const destination = this.settings.tileIn(tensor, tile, atomic, skip);
      skip = this.settings.written(tensor, destination, tile).at(-1)!.end - tensor.at;
      places.set(keyOf(tile), destination);
    }
    return places;
  }

  private bufferTiles(product: Product): void {
    const { core, workspace, flags } = this;
    if (!workspace) core.halt(apiMisuse, t("An asynchronous Iterate keeps its tiles in GM. Call SetWorkspace first."));
    const places = this.packTiles(product, workspace!, undefined);
    for (const tile of tilesOf(this.plan, product))
      this.buffered.push({ tile, skip: places.get(keyOf(tile))!.at - workspace!.at });
    this.submit(
      (engine, signal) =>
        engine.runAll(
          product,
          (tile) => places.get(keyOf(tile))!,
          () => signal(flags.tile),
        ),
      "never",
    );
  }

  private checkAlignment({ region, at, dtype, groupWidth, stride }: Destination, width: number): void {
    if (region.memory !== Memory.GM || groupWidth !== Infinity) return;
    const { tiling, origin, constancy, site } = this.plan;
    const chosenAt = constancy !== "none" ? site : origin?.fields.baseN === tiling.baseN ? origin.fixSplitSite : -1;
    checkFixpipeAlignment(this.core, {
      dtype,
      offset: at - region.start,
      pitch: stride,
      tileWidth: tiling.baseN,
      width,
      chosenAt,
    });
  }

  private reportNoTile(): void {
    this.core.report(
      apiMisuse,
      t("GetTensorC has no tile to give. Call it once after each Iterate that returns true."),
    );
  }
}

function keyOf({ row, column }: Tile): string {
  return `${row} ${column}`;
}
