// The calls that take results out of L0C on chips that have a Fixpipe.
import { alignUp, BLOCK_BYTES } from "../../arithmetic";
import { Memory, OPERAND_ALIGNMENT } from "../../chips/memories";
import { Pipe } from "../../chips/pipes";
import { Access, Region } from "../../machine/access";
import { currentCore, perCore, type Core } from "../../machine/core";
import { cursor } from "../../machine/sites";
import {
  float,
  int32_t,
  type bfloat16_t,
  type half,
  type int8_t,
  type uint64_t,
  type uint8_t,
} from "../../numeric/dtype";
import { apiMisuse } from "../../rules/calls/api-misuse";
import { checkedInteger } from "../../rules/calls/parameter-range";
import { checkMultiple, checkQuantMode, checkUnitFlag } from "../../rules/matmul/cube-parameters";
import { checkFixpipeAlignment } from "../../rules/matmul/fixpipe-alignment";
import { t } from "../../text";
import { beginCall } from "../call";
import { atomicOf } from "../copy/atomics";
import { bypassesL2, emitCopy, transferWork } from "../copy/transfer";
import type { GlobalTensor } from "../memory/global-tensor";
import type { LocalTensor } from "../memory/local-tensor";
import { checkedTensor, touch } from "../memory/operands";
import { Tensor } from "../memory/tensor";
import { anyValue, defineStruct, integer, UINT16_MAX, UINT32_MAX } from "../structs";
import { defineCall } from "../table";
import { emitDrain, nzGroupWidth, resultParts, sourceFootprint } from "./drain";
import { checkMemory, FRACTAL_LINES, RESULT_ROW_BYTES } from "./fractals";
import { FACTOR_BYTES, factorBits, modesBetween, QuantMode_t } from "./quantisation";

export interface FixpipeParamsV220 {
  /** Columns; a multiple of 16 for an NZ destination. */
  nSize: number;
  /** Rows. */
  mSize: number;
  /** Rows from one column group in L0C to the next: Mmad's m, rounded up to 16. */
  srcStride: number;
  /** Elements from one destination row to the next; for NZ, 32 B blocks from one column group to the next. */
  dstStride: number;
  reluEn?: boolean;
  /** Needed whenever the two types differ. */
  quantPre?: QuantMode_t;
  /** The factor of a mode that has a single one. */
  deqScalar?: number | bigint;
  /** How many matrices; 1 by default. */
  ndNum?: number;
  /** From one source matrix to the next, in 1,024 B. */
  srcNdStride?: number;
  /** Elements from one destination matrix to the next. */
  dstNdStride?: number;
  /** 3 follows an Mmad that has a unitFlag, with no flags between them. */
  unitFlag?: number;
  /** Writes NZ floats in groups of 8 columns instead of 16. */
  isChannelSplit?: boolean;
}

/** The same fields, on Ascend310B. */
export type FixpipeParamsM300 = FixpipeParamsV220;

/** A copy out of L0C. Factors and the number of matrices come from the SetFixpipe… calls. */
export interface DataCopyCO12DstParams extends Pick<
  FixpipeParamsV220,
  "nSize" | "mSize" | "dstStride" | "srcStride" | "quantPre" | "unitFlag"
> {
  /** 1 applies ReLU. */
  reluPre?: number;
  channelSplit?: boolean;
  /** Writes row-major instead of NZ. */
  nz2ndEn?: boolean;
  /** Has no effect. */
  sid?: number;
}

/** The layout that Fixpipe writes. */
export enum CO2Layout {
  NZ,
  ROW_MAJOR,
}

export interface FixpipeConfig {
  format: CO2Layout;
}

/** Makes Fixpipe write NZ. */
export const CFG_NZ: FixpipeConfig = Object.freeze({ format: CO2Layout.NZ });
/** Makes Fixpipe write row-major, which is the default. */
export const CFG_ROW_MAJOR: FixpipeConfig = Object.freeze({ format: CO2Layout.ROW_MAJOR });

export type ResultType = float | int32_t | half | bfloat16_t | int8_t | uint8_t;

const OFF = anyValue(false);

const PARAMS = defineStruct<FixpipeParamsV220>("FixpipeParamsV220", {
  nSize: integer(0, 4095),
  mSize: integer(0, UINT16_MAX),
  srcStride: integer(0, UINT16_MAX),
  dstStride: integer(0, UINT32_MAX),
  reluEn: OFF,
  quantPre: anyValue(QuantMode_t.NoQuant),
  deqScalar: anyValue(0),
  ndNum: integer(1, UINT16_MAX),
  srcNdStride: integer(0, 512),
  dstNdStride: integer(0, UINT16_MAX),
  unitFlag: integer(0, 3),
  isChannelSplit: OFF,
});
defineStruct<FixpipeParamsM300>("FixpipeParamsM300", PARAMS.fields);
defineStruct<FixpipeConfig>("FixpipeConfig", { format: anyValue(CO2Layout.ROW_MAJOR) });

const { nSize, mSize, dstStride, srcStride, quantPre, unitFlag } = PARAMS.fields;
const COPY_PARAMS = defineStruct<DataCopyCO12DstParams>("DataCopyCO12DstParams", {
  ...{ nSize, mSize, dstStride, srcStride, quantPre },
  ...{ reluPre: integer(0, 1), channelSplit: OFF, nz2ndEn: OFF, unitFlag, sid: anyValue(0) },
});

const FIXPIPE = defineCall({
  name: "Fixpipe",
  group: "Cube",
  pipe: Pipe.FIX,
  types: { "310B": [float, int32_t], A2: [float, int32_t] },
  template: ["inferred", "inferred", "option:config", "inferred"],
});

const archs = ["310B", "A2"] as const;
const SET_MATRICES = defineCall({ name: "SetFixpipeNz2ndFlag", group: "Cube", archs });
const SET_FACTOR = defineCall({ name: "SetFixpipePreQuantFlag", group: "Cube", archs });
const SET_FACTORS = defineCall({
  name: "SetFixPipeConfig",
  group: "Cube",
  archs,
  template: ["inferred", "option:setRelu"],
});

type Matrices = Required<Pick<FixpipeParamsV220, "ndNum" | "srcNdStride" | "dstNdStride">>;

const registersOf = perCore((): { matrices?: Matrices; factor?: bigint; factors?: Tensor } => ({}));

/** Moves a result from L0C to GM or L1, and can convert it, apply ReLU and turn it row-major on the way. */
export function Fixpipe(
  dst: GlobalTensor<ResultType> | LocalTensor<ResultType>,
  src: LocalTensor<float | int32_t>,
  params: FixpipeParamsV220,
  options?: { config?: FixpipeConfig },
): void;
/** The same with a factor for each column, from a tensor in L1. */
export function Fixpipe(
  dst: GlobalTensor<ResultType> | LocalTensor<ResultType>,
  src: LocalTensor<float | int32_t>,
  cbufWorkspace: LocalTensor<uint64_t>,
  params: FixpipeParamsV220,
  options?: { config?: FixpipeConfig },
): void;
export function Fixpipe(dst: Tensor, src: Tensor, ...rest: unknown[]): void {
  const core = beginCall(FIXPIPE, checkedTensor(currentCore(), src).dtype);
  if (!core) return;
  const factors = rest[0] instanceof Tensor ? (rest.shift() as Tensor) : undefined;
  const [given, options] = rest as [FixpipeParamsV220, { config?: FixpipeConfig }?];
  const params = PARAMS.read(core, given);
  if (factors && !checkMemory(core, "cbufWorkspace", factors, Memory.L1)) return;
  const isRowMajor = options?.config?.format !== CO2Layout.NZ;
  const staged =
    factors && stageFactors(core, FIXPIPE.name, touch(core, factors, { bytes: params.nSize * FACTOR_BYTES }));
  moveResult(core, FIXPIPE.name, dst, src, params, isRowMajor, factorBits(params.deqScalar), staged);
}

/** Copies the factors of some columns from L1 into the Fixpipe buffer. */
export function stageFactors(core: Core, name: string, from: Access): Access {
  const at = core.bases[Memory.FB];
  const to = new Access(new Region("FB", Memory.FB, at, core.chip.capacity[Memory.FB], cursor.site), at, from.bytes);
  core.barrier(name, Pipe.FIX);
  emitCopy(core, name, Pipe.FIX, to, from, transferWork(to, from, false));
  core.barrier(name, Pipe.FIX);
  return to;
}

/** DataCopy with DataCopyCO12DstParams. */
export function copyResult(dst: Tensor, src: Tensor, given: DataCopyCO12DstParams): void {
  const core = beginCall({ ...FIXPIPE, name: "DataCopy (DataCopyCO12DstParams)" }, src.dtype);
  if (!core) return;
  const copy = COPY_PARAMS.read(core, given);
  const { matrices, factor, factors } = registersOf(core);
  if (copy.nz2ndEn && !matrices && !core.isStatic) {
    core.report(
      apiMisuse,
      t("A DataCopy with nz2ndEn needs an earlier SetFixpipeNz2ndFlag, such as SetFixpipeNz2ndFlag(1, 0, 0)."),
    );
  }
  const params = { ndNum: 1, srcNdStride: 0, dstNdStride: 0, ...matrices, ...copy };
  const perColumn = factors && modesBetween(src.dtype, dst.dtype)[1] === copy.quantPre;
  const staged = perColumn ? touch(core, factors, { bytes: copy.nSize * FACTOR_BYTES }) : undefined;
  const full = { ...params, reluEn: copy.reluPre === 1, isChannelSplit: copy.channelSplit };
  moveResult(core, "DataCopy", dst, src, full, Boolean(copy.nz2ndEn), factor, staged);
}

function moveResult(
  core: Core,
  name: string,
  dst: Tensor,
  src: Tensor,
  params: Required<Omit<FixpipeParamsV220, "deqScalar">>,
  wantsRowMajor: boolean,
  factor: bigint | undefined,
  perColumn: Access | undefined,
): void {
  if (!checkMemory(core, "src", src, Memory.L0C) || !checkMemory(core, "dst", dst, Memory.GM, Memory.L1)) return;
  const { dtype } = dst;
  const { mSize: m, nSize: n } = params;
  const modes = modesBetween(src.dtype, dtype);
  if (!checkQuantMode(core, src.dtype, dtype, params.quantPre, modes)) return;
  const factors = modes.length < 2 ? undefined : params.quantPre === modes[0] ? factor : perColumn;
  if (modes.length === 2 && factors === undefined && !core.isStatic) {
    const mode = QuantMode_t[params.quantPre];
    return core.report(
      apiMisuse,
      t(
        "{0} has no factors here. Give Fixpipe a tensor of them, or call SetFixpipePreQuantFlag or SetFixPipeConfig before a DataCopy.",
        mode,
      ),
    );
  }
  checkUnitFlag(core, params.unitFlag);
  const isGlobal = dst.boundRegion.memory === Memory.GM;
  // The path to L1 cannot change the layout.
  const isRowMajor = wantsRowMajor && isGlobal;
  const groupWidth = isRowMajor ? Infinity : nzGroupWidth(dtype, params.isChannelSplit);
  if (m * n === 0) return;
  if (isRowMajor) checkedInteger(core, "mSize", m, 0, 8192);
  else if (isGlobal) checkMultiple(core, "nSize", n, Math.min(groupWidth, FRACTAL_LINES));
  if (isRowMajor ? m > 1 : n > groupWidth) checkedInteger(core, "dstStride", params.dstStride, 1, Infinity);
  const stride = params.dstStride * (isRowMajor ? dtype.bytes : BLOCK_BYTES);
  const layout = { dtype, m, n: isRowMajor ? n : alignUp(n, Math.min(groupWidth, FRACTAL_LINES)), groupWidth, stride };
  const alignment = OPERAND_ALIGNMENT[dst.boundRegion.memory];
  for (let matrix = 0; matrix < (isRowMajor ? params.ndNum : 1); matrix++) {
    const sourceSkip = matrix * params.srcNdStride * FRACTAL_LINES * RESULT_ROW_BYTES;
    const from = touch(core, src, sourceFootprint(m, n, params.srcStride), { skip: sourceSkip });
    const skip = matrix * params.dstNdStride * dtype.bytes;
    const to = resultParts(layout).map((part) => touch(core, dst, part, { skip: skip + part.skip, alignment }));
    if (isRowMajor)
      checkFixpipeAlignment(core, { dtype, offset: dst.offset + skip, pitch: stride, tileWidth: n, width: n });
    emitDrain(core, {
      ...{ name, pipe: Pipe.FIX, from, sourceType: src.dtype, layout, to, factors, unitFlag: params.unitFlag },
      ...{ relu: Boolean(params.reluEn), bypassL2: bypassesL2(dst, src) },
      atomic: isGlobal ? atomicOf(core).current?.mode : undefined,
    });
  }
}

/** Sets how many matrices a DataCopy with nz2ndEn moves, and their strides: in 1,024 B in L0C, in elements in GM. */
export function SetFixpipeNz2ndFlag(ndNum: number, srcNdStride: number, dstNdStride: number): void {
  const core = beginCall(SET_MATRICES);
  if (!core) return;
  const params = PARAMS.read(core, { ndNum, srcNdStride, dstNdStride });
  registersOf(core).matrices = {
    ndNum: params.ndNum,
    srcNdStride: params.srcNdStride,
    dstNdStride: params.dstNdStride,
  };
}

/** Sets the single factor of a later DataCopy out of L0C. */
export function SetFixpipePreQuantFlag(config: number | bigint): void {
  const core = beginCall(SET_FACTOR);
  if (core) registersOf(core).factor = factorBits(config);
}

/** Names the factors, one for each column and in C2PIPE2GM, of a later DataCopy out of L0C. */
export function SetFixPipeConfig(preData: LocalTensor<uint64_t>, isUnitFlag?: boolean): void;
/** The same; the chip ignores `reluPre`. */
export function SetFixPipeConfig(
  reluPre: LocalTensor<uint64_t>,
  quantPre: LocalTensor<uint64_t>,
  isUnitFlag?: boolean,
): void;
export function SetFixPipeConfig(first: Tensor, second?: Tensor | boolean): void {
  const core = beginCall(SET_FACTORS, undefined, Pipe.FIX);
  const factors = second instanceof Tensor ? second : first;
  // A tensor in L0C only clears the unit flags.
  if (!core || !checkMemory(core, "quantPre", factors, Memory.FB, Memory.L0C)) return;
  if (factors.boundRegion.memory === Memory.FB) registersOf(core).factors = factors;
}
