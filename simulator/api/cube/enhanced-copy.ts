// How results leave L0C on the chips without a Fixpipe: a DataCopy to UB on the vector pipe.
import { BLOCK_BYTES } from "../../arithmetic";
import { Memory } from "../../chips/memories";
import { Pipe } from "../../chips/pipes";
import type { Core } from "../../machine/core";
import { float, half } from "../../numeric/dtype";
import { checkType, unsupported } from "../../rules/calls/unsupported";
import { t } from "../../text";
import { findPath, type CopyPath } from "../copy/paths";
import { DATA_COPY_PARAMS, type DataCopyParams } from "../copy/plain-copy";
import { touch } from "../memory/operands";
import type { Tensor } from "../memory/tensor";
import { anyValue, defineStruct } from "../structs";
import { emitDrain, sourceFootprint } from "./drain";
import { FRACTAL_LINES } from "./fractals";

/** The unit of a DataCopy out of L0C. */
export enum BlockMode {
  BLOCK_MODE_NORMAL,
  /** Fractals of 16 × 16 elements. */
  BLOCK_MODE_MATRIX,
}

/** Scaling on the way out of L0C; the Workbench has only DEQ_NONE. */
export enum DeqScale {
  DEQ_NONE,
}

/** Options of a DataCopy from L0C to UB, on 910 and 310P. Every other path ignores them. */
export interface DataCopyEnhancedParams {
  blockMode?: BlockMode;
  deqScale?: DeqScale;
  deqValue?: number | bigint;
  sidStoreMode?: number;
  isRelu?: boolean;
}

const PARAMS = defineStruct<DataCopyEnhancedParams>("DataCopyEnhancedParams", {
  blockMode: anyValue(BlockMode.BLOCK_MODE_NORMAL),
  deqScale: anyValue(DeqScale.DEQ_NONE),
  deqValue: anyValue(0),
  sidStoreMode: anyValue(0),
  isRelu: anyValue(false),
});

const PATHS: readonly CopyPath[] = [
  { from: Memory.L0C, to: Memory.UB, pipe: Pipe.V, core: "vector", archs: ["910", "310P"], unit: BLOCK_BYTES },
];

export function copyFractalsOut(
  core: Core,
  dst: Tensor,
  src: Tensor,
  given: DataCopyParams,
  options: DataCopyEnhancedParams,
): void {
  const path = findPath(core, "DataCopy", PATHS, Memory.L0C, dst.boundRegion.memory);
  const { dtype } = dst;
  if (!path || !checkType(core, "DataCopy (L0C)", dtype, src.dtype === float ? [float, half] : [src.dtype])) return;
  const { blockMode, deqScale, isRelu } = PARAMS.read(core, options);
  const isUnknown = core.isStatic && Number.isNaN(blockMode + deqScale);
  if (
    !isUnknown &&
    (blockMode !== BlockMode.BLOCK_MODE_MATRIX || deqScale !== DeqScale.DEQ_NONE || src.dtype.bytes !== 4)
  ) {
    return core.report(
      unsupported,
      t("Out of L0C, the Workbench copies only 32-bit results, with BLOCK_MODE_MATRIX and DEQ_NONE."),
    );
  }
  const { blockCount, blockLen, srcStride, dstStride } = DATA_COPY_PARAMS.read(core, given);
  // Each piece is one column group.
  const [m, n] = [blockLen * FRACTAL_LINES, blockCount * FRACTAL_LINES];
  if (m * n === 0) return;
  const bytes = m * FRACTAL_LINES * dtype.bytes;
  const stride = bytes + dstStride * BLOCK_BYTES;
  emitDrain(core, {
    ...{ name: "DataCopy", pipe: path.pipe, sourceType: src.dtype, relu: Boolean(isRelu) },
    from: touch(core, src, sourceFootprint(m, n, m + srcStride * FRACTAL_LINES)),
    to: [touch(core, dst, { bytes, runs: blockCount, runStride: stride })],
    layout: { dtype, m, n, groupWidth: FRACTAL_LINES, stride },
    ...{ factors: undefined, atomic: undefined, unitFlag: 0, bypassL2: false },
  });
}
