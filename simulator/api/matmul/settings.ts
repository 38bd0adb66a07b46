// What the Set… calls of a Matmul have said so far, and the checked products and destinations that follow from it.
import { alignUp, BLOCK_BYTES } from "../../arithmetic";
import { Memory } from "../../chips/memories";
import type { Access, Footprint } from "../../machine/access";
import { perCore, type Core } from "../../machine/core";
import type { AtomicMode } from "../../machine/instruction";
import { float } from "../../numeric/dtype";
import { apiMisuse } from "../../rules/calls/api-misuse";
import { t } from "../../text";
import { nzGroupWidth, resultParts } from "../cube/drain";
import { FRACTAL_LINES } from "../cube/fractals";
import type { Hf32 } from "../cube/mmad-instruction";
import { FACTOR_BYTES } from "../cube/quantisation";
import { CacheRwMode, GlobalTensor } from "../memory/global-tensor";
import { touch } from "../memory/operands";
import type { Tensor } from "../memory/tensor";
import { isQuantised, rowsRunAlongK, type Side } from "./footprints";
import { CubeFormat } from "./matmul-type";
import type { Plan } from "./plan";
import { footprintOf, nzStride, type Destination, type Matrix, type Place, type Product } from "./product";

/** A tensor as it was when it was set, and its copy in GM if the cube cannot reach it. */
export interface Source {
  tensor: Tensor;
  staged?: Place;
  isTransposed?: boolean;
}

export interface Shape {
  m: number;
  n: number;
  k: number;
}

/** For one matrix of a batch: elements to skip, and the length of a row where the layout decides it. */
export interface BatchPlace {
  skip: number;
  pitch?: number;
  /** For a bias that another product of the batch adds. */
  isLeftOut?: boolean;
}

const productsOf = perCore(() => ({ count: 0 }));

function placeOf(tensor: Tensor, skip: number, direction: CacheRwMode): Place {
  const bypassL2 = tensor instanceof GlobalTensor && (tensor.bypassL2 & direction) !== 0;
  return { region: tensor.boundRegion, at: tensor.at + skip, bypassL2 };
}

export class Settings {
  single: Shape;
  /** The whole matrices. `kc` is the length of C's rows, or 0 if that is `n`. */
  whole: { m: number; n: number; ka: number; kb: number; kc: number };
  readonly sources: Partial<Record<Side | "bias" | "factors", Source>> = {};
  factor: bigint | undefined;
  hf32: Hf32 = "off";
  userData: [tilingPtr: unknown, dataPtr: unknown] = [0, 0];

  constructor(
    private readonly core: Core,
    private readonly plan: Plan,
  ) {
    const { singleCoreM, singleCoreN, singleCoreK, M, N, Ka, Kb } = plan.tiling;
    this.single = { m: singleCoreM, n: singleCoreN, k: singleCoreK };
    this.whole = { m: M, n: N, ka: Ka, kb: Kb, kc: 0 };
  }

  /** Nothing if a call that it needs is missing. */
  product(batch: Partial<Record<Side | "bias", BatchPlace>> = {}): Product | undefined {
    const { core, plan, sources, single } = this;
    const needsFactors = isQuantised(plan.types) && this.factor === undefined && !sources.factors;
    const missing = !sources.a
      ? "SetTensorA"
      : !sources.b
        ? "SetTensorB"
        : needsFactors
          ? "SetQuantScalar / SetQuantVector"
          : "";
    if (missing) {
      // The static read may have skipped the call, under a condition that it cannot decide.
      if (!core.isStatic) core.halt(apiMisuse, t("{0} needs an earlier {1}.", core.site.callee, missing));
      return undefined;
    }
    const { factors } = sources;
    const bias = batch.bias?.isLeftOut ? undefined : sources.bias;
    const biasSize = plan.types.bias.T.bytes;
    return {
      id: 2 * productsOf(core).count++ + core.subBlockIndex,
      subBlock: core.subBlockIndex,
      ...single,
      a: this.matrix("a", batch.a),
      b: this.matrix("b", batch.b),
      bias: bias && this.read(bias, { bytes: single.n * biasSize }, (batch.bias?.skip ?? 0) * biasSize),
      factors: !isQuantised(plan.types)
        ? undefined
        : factors
          ? this.read(factors, { bytes: single.n * FACTOR_BYTES }, 0)
          : this.factor,
      hf32: plan.types.a.T === float ? this.hf32 : "off",
      userData: this.userData,
    };
  }

  /** Where a core's whole share goes in `tensor`. In UB it lies by itself; in GM, inside the whole C. */
  shareIn(tensor: Tensor, atomic: AtomicMode | undefined, batch?: BatchPlace): Destination {
    const { single, whole } = this;
    const isAlone = tensor.boundRegion.memory !== Memory.GM;
    const columns = batch?.pitch ?? (whole.kc || (isAlone ? single.n : whole.n));
    const rows = alignUp(isAlone ? single.m : whole.m, FRACTAL_LINES);
    return this.destination(
      placeOf(tensor, (batch?.skip ?? 0) * tensor.dtype.bytes, CacheRwMode.WRITE),
      rows,
      columns,
      atomic,
    );
  }

  /** Where a tile goes that lies by itself, `skip` bytes into `tensor`. */
  tileIn(tensor: Tensor, { m, n }: Pick<Shape, "m" | "n">, atomic: AtomicMode | undefined, skip = 0): Destination {
    return this.destination(placeOf(tensor, skip, CacheRwMode.WRITE), m, n, atomic);
  }

  /** The checked bytes of `tensor` that an m × n result covers at `destination`. */
  written(tensor: Tensor, destination: Destination, { m, n }: Pick<Shape, "m" | "n">): Access[] {
    if (this.plan.callbacks.c) return [];
    const { dtype, groupWidth, stride, at } = destination;
    const layout = { dtype, m, n: groupWidth === Infinity ? n : alignUp(n, groupWidth), groupWidth, stride };
    return resultParts(layout).map((part) => touch(this.core, tensor, part, { skip: at - tensor.at + part.skip }));
  }

  private destination(place: Place, rows: number, columns: number, atomic: AtomicMode | undefined): Destination {
    const { T: dtype, format } = this.plan.types.c;
    const groupWidth = format === CubeFormat.NZ ? nzGroupWidth(dtype, this.plan.config.isEnableChannelSplit) : Infinity;
    const rowBytes = alignUp(columns * dtype.bytes, format === CubeFormat.ND_ALIGN ? BLOCK_BYTES : 1);
    return {
      dtype,
      groupWidth,
      stride: format === CubeFormat.NZ ? rows * groupWidth * dtype.bytes : rowBytes,
      atomic,
      ...place,
    };
  }

  private matrix(side: Side, batch: BatchPlace | undefined): Matrix {
    const { single, whole, plan } = this;
    const source = this.sources[side]!;
    const { T: dtype, format } = plan.types[side];
    const alongK = rowsRunAlongK(side, source.isTransposed ?? false);
    const stored = (lines: number, k: number): number[] => (alongK ? [lines, k] : [k, lines]);
    const [rows, columns] = stored(side === "a" ? single.m : single.n, single.k);
    // Norm takes an operand in L1 to be just the share, whereas MDL goes by SetOrgShape.
    const isAlone = source.tensor.boundRegion.memory === Memory.L1 && !plan.config.doMultiDataLoad;
    const [allRows, allColumns] = isAlone
      ? [rows, columns]
      : side === "a"
        ? stored(whole.m, whole.ka)
        : stored(whole.n, whole.kb);
    const isNz = format === CubeFormat.NZ;
    const stride = isNz ? nzStride(allRows) : (batch?.pitch ?? allColumns) * dtype.bytes;
    const layout = { dtype, isNz, stride, rowsRunAlongK: alongK };
    // A callback reads where it likes, and its own copies are checked.
    const footprint = plan.callbacks[side] ? { bytes: 0 } : footprintOf(layout, rows, columns);
    const { region, at, bypassL2 } = this.read(source, footprint, (batch?.skip ?? 0) * dtype.bytes);
    return { region, at, bypassL2, ...layout };
  }

  private read({ tensor, staged }: Source, footprint: Footprint, skip: number): Place {
    // A staged tensor has been copied out, so it may have been freed since.
    if (staged) tensor.generation = tensor.boundRegion.generation;
    touch(this.core, tensor, footprint, { skip });
    return staged ? { ...staged, at: staged.at + skip } : placeOf(tensor, skip, CacheRwMode.READ);
  }
}
