import { cursor } from "../../../machine/sites";
import { defineCall } from "../../table";
import { UNSET } from "./request";
import { MatmulApiTilingBase } from "./tiler-base";

for (const tiler of ["MatmulApiTiling", "MultiCoreMatmulTiling", "BatchMatmulTiling"]) {
  defineCall({ name: tiler, group: "Host" });
  defineCall({ name: `${tiler}.SetBias`, group: "Host", renamedTo: `${tiler}.EnableBias` });
  defineCall({ name: `${tiler}.GetLastError`, group: "Host", isOurs: true });
}

/** Finds a tiling for one core: the base block, and how many blocks stay in L1. */
export class MatmulApiTiling extends MatmulApiTilingBase {
  /** @internal */
  protected coresOn(): number {
    return 1;
  }
}

/** Finds a tiling for the matrices of a batch, each of which one core computes whole. */
export class BatchMatmulTiling extends MatmulApiTiling {}

/** Finds a tiling for several cores: each core's share, the base block, and how many blocks stay in L1. */
export class MultiCoreMatmulTiling extends MatmulApiTilingBase {
  private dim: number | undefined;

  /** @internal */
  protected coresOn(cubeCores: number): number {
    return this.dim ?? cubeCores;
  }

  /** The most cores to use: cube cores for kernel.cube, vector cores for kernel.mix. By default, all cube cores. */
  SetDim(dim: number): number {
    [this.dim, this.dimSite] = [dim, cursor.site];
    return 0;
  }

  /** Fixes each core's share; -1 leaves an extent to the tiler. */
  SetSingleShape(singleM = -1, singleN = -1, singleK = -1): number {
    return this.set(this.limits, { single: [singleM, singleN, singleK] });
  }

  /** Bounds each core's share; -1 sets no bound. */
  SetSingleRange(maxM = -1, maxN = -1, maxK = -1, minM = -1, minN = -1, minK = -1): number {
    return this.set(this.limits, { maxSingle: [maxM, maxN, maxK], minSingle: [minM, minN, minK] });
  }

  /** Makes each core's share a multiple of these; -1 or 0 sets none. */
  SetAlignSplit(alignM: number, alignN: number, alignK: number): number {
    return this.set(this.limits, { alignSingle: [alignM, alignN, alignK] });
  }

  /** Lets the tiler split K too. The kernel must then clear C first, and add its part with enAtomic = 1. */
  EnableMultiCoreSplitK(flag: boolean): void {
    this.splitsK = flag;
  }

  /** The CANN 8 name of EnableMultiCoreSplitK. */
  SetSplitK(flag: boolean): void {
    this.EnableMultiCoreSplitK(flag);
  }

  /** Each core's share, after GetTiling; -1 before. */
  GetSingleShape(): { shapeM: number; shapeN: number; shapeK: number } {
    const { singleCoreM = -1, singleCoreN = -1, singleCoreK = -1 } = this.solution ?? {};
    return { shapeM: singleCoreM, shapeN: singleCoreN, shapeK: singleCoreK };
  }

  /** The number of shares, and how many lie along M and N, after GetTiling; -1 before. */
  GetCoreNum(): { dim: number; mDim: number; nDim: number } {
    const [mDim, nDim, kDim] = this.solution?.parts ?? UNSET;
    return { dim: mDim * nDim * kDim, mDim, nDim };
  }
}
