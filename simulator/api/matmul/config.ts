// The templates of Matmul, and the switches that tune them.
import { KernelError } from "../../machine/interrupts";
import { t } from "../../text";
import { anyValue, defineStruct, type Struct } from "../structs";
import { defineCall } from "../table";

/** How a batch compares with L1. The Workbench moves one matrix at a time in every mode. */
export enum BatchMode {
  NONE,
  BATCH_LESS_THAN_L1,
  BATCH_LARGE_THAN_L1,
  SINGLE_LARGE_THAN_L1,
}

/** Which way Iterate moves first; UNDEF leaves it to the tiling. */
export enum IterateOrder {
  ORDER_M,
  ORDER_N,
  UNDEF,
}

/** How the loops are nested. OUTER_PRODUCT computes two tiles at a time. N_BUFFER_33 is for the tiler's SetMatmulConfigParams. */
export enum ScheduleType {
  INNER_PRODUCT,
  OUTER_PRODUCT,
  N_BUFFER_33,
}

/** The template that GetMMConfig starts from. */
export enum MatmulConfigMode {
  CONFIG_NORM,
  CONFIG_MDL,
  CONFIG_SPECIALMDL,
  CONFIG_IBSHARE,
}

/** Which calls a kernel promises to use. It saves code on the chip, and changes nothing here. */
export enum IterateMode {
  ITERATE_MODE_NORMAL = 1,
  ITERATE_MODE_ALL = 2,
  ITERATE_MODE_BATCH = 4,
  ITERATE_MODE_N_BATCH = 8,
  ITERATE_MODE_DEFAULT = 255,
}

/** Shapes that are known at compile time; 0 leaves one to the run-time tiling. */
export interface MatmulShapeParams {
  singleCoreM?: number;
  singleCoreN?: number;
  singleCoreK?: number;
  basicM?: number;
  basicN?: number;
  basicK?: number;
}

export interface MatmulQuantParams {
  isPerTensor?: boolean;
  hasAntiQuantOffset?: boolean;
}

export interface MatmulBatchParams {
  isNBatch?: boolean;
  batchMode?: BatchMode;
  /** Whether each matrix of a batch has its own bias; true by default. */
  isBiasBatch?: boolean;
}

export interface MatmulFuncParams {
  /** Allows ND rows longer than 65,535 elements. */
  intrinsicsCheck?: boolean;
  enVecND2NZ?: boolean;
  enableDoubleCache?: boolean;
  enableL1CacheUB?: boolean;
  /** MDL: 1 fetches the next part of A early, and 2 the next part of B. */
  doMTE2Preload?: number;
  iterateOrder?: IterateOrder;
  scheduleType?: ScheduleType;
  enableReuse?: boolean;
  enableUBReuse?: boolean;
  /** MDL: each Iterate covers one base block of K, and the caller adds the parts up. */
  isPartialOutput?: boolean;
  isA2B2Shared?: boolean;
  /** Writes NZ floats in groups of 8 columns. */
  isEnableChannelSplit?: boolean;
  /** MDL: each core starts at another place along K, so that fewer read one address at once. */
  enableKdimReorderLoad?: boolean;
}

export interface MatmulBiasParams {
  enableSetBias?: boolean;
}

type Params = MatmulShapeParams & MatmulQuantParams & MatmulBatchParams & MatmulFuncParams & MatmulBiasParams;

/** A template with its switches. Get one from GetMMConfig, GetNormalConfig or GetMDLConfig. */
export interface MatmulConfig extends Required<Params> {
  doNorm: boolean;
  doBasicBlock: boolean;
  doMultiDataLoad: boolean;
  doSpecialMDL: boolean;
  doIBShareNorm: boolean;
  /** Lets Fixpipe follow Mmad through a tile, instead of waiting for its end. */
  enUnitFlag: boolean;
  enableRelu: boolean;
  enableMixDualMaster: boolean;
  intraBlockPartSum: boolean;
  /** These switches drop unused code on the chip, and change nothing here. */
  enableInit: boolean;
  enableEnd: boolean;
  enableGetTensorC: boolean;
  enableSetOrgShape: boolean;
  enableSetTail: boolean;
  enableQuantVector: boolean;
  enableSetDefineData: boolean;
  iterateMode: IterateMode;
}

const [OFF, ON, ZERO] = [anyValue(false), anyValue(true), anyValue(0)];

const PARAM_STRUCTS = [
  defineStruct<MatmulShapeParams>("MatmulShapeParams", {
    ...{ singleCoreM: ZERO, singleCoreN: ZERO, singleCoreK: ZERO },
    ...{ basicM: ZERO, basicN: ZERO, basicK: ZERO },
  }),
  defineStruct<MatmulQuantParams>("MatmulQuantParams", { isPerTensor: OFF, hasAntiQuantOffset: OFF }),
  defineStruct<MatmulBatchParams>("MatmulBatchParams", { isNBatch: OFF, batchMode: ZERO, isBiasBatch: ON }),
  defineStruct<MatmulFuncParams>("MatmulFuncParams", {
    ...{ intrinsicsCheck: OFF, enVecND2NZ: OFF, enableDoubleCache: OFF, enableL1CacheUB: OFF, doMTE2Preload: ZERO },
    ...{ iterateOrder: anyValue(IterateOrder.UNDEF), scheduleType: ZERO, enableReuse: ON, enableUBReuse: ON },
    ...{ isPartialOutput: OFF, isA2B2Shared: OFF, isEnableChannelSplit: OFF, enableKdimReorderLoad: OFF },
  }),
  defineStruct<MatmulBiasParams>("MatmulBiasParams", { enableSetBias: ON }),
] as Struct<object>[];

const PARAM_DEFAULTS = Object.fromEntries(
  PARAM_STRUCTS.flatMap(({ fields }) => Object.entries(fields as Record<string, { initial: unknown }>)).map(
    ([name, { initial }]) => [name, initial],
  ),
) as Required<Params>;

function configWith(switches: Partial<MatmulConfig>): MatmulConfig {
  return {
    ...PARAM_DEFAULTS,
    ...{ doNorm: false, doBasicBlock: false, doMultiDataLoad: false, doSpecialMDL: false, doIBShareNorm: false },
    ...{ enUnitFlag: false, enableRelu: false, enableMixDualMaster: false, intraBlockPartSum: false },
    ...{ enableInit: true, enableEnd: true, enableGetTensorC: true, enableSetOrgShape: true, enableSetTail: true },
    ...{ enableQuantVector: true, enableSetDefineData: true, iterateMode: IterateMode.ITERATE_MODE_DEFAULT },
    ...switches,
  };
}

/** The Norm template: one base block in each copy to L1, so that computing starts early. */
export function GetNormalConfig(
  intrinsicsLimit = false,
  batchLoop = false,
  isVecND2NZ = false,
  bmmMode: BatchMode = BatchMode.BATCH_LESS_THAN_L1,
  isMsgReuse = true,
  iterateOrder: IterateOrder = IterateOrder.UNDEF,
  scheduleType: ScheduleType = ScheduleType.INNER_PRODUCT,
  enUnitFlag = true,
  enableMixDualMaster = false,
): MatmulConfig {
  return configWith({
    ...{ doNorm: true, intrinsicsCheck: intrinsicsLimit, isNBatch: batchLoop, enVecND2NZ: isVecND2NZ },
    ...{ batchMode: bmmMode, enableReuse: isMsgReuse, iterateOrder, scheduleType, enUnitFlag, enableMixDualMaster },
  });
}

/** The MDL template: several base blocks in each copy to L1, which makes better use of MTE2. */
export function GetMDLConfig(
  intrinsicsLimit = false,
  batchLoop = false,
  doMTE2Preload = 0,
  isVecND2NZ = false,
  isPerTensor = false,
  hasAntiQuantOffset = false,
  enUnitFlag = false,
  isMsgReuse = true,
  enableUBReuse = true,
  enableL1CacheUB = false,
  enableMixDualMaster = false,
  enableKdimReorderLoad = false,
): MatmulConfig {
  return configWith({
    ...{ doMultiDataLoad: true, intrinsicsCheck: intrinsicsLimit, isNBatch: batchLoop, doMTE2Preload },
    ...{ enVecND2NZ: isVecND2NZ, isPerTensor, hasAntiQuantOffset, enUnitFlag, enableReuse: isMsgReuse },
    ...{ enableUBReuse, enableL1CacheUB, enableMixDualMaster, enableKdimReorderLoad },
  });
}

/** MDL that allows stepN = 2 although L1 does not hold all of K. Two tiles then share each block of A. */
export function GetSpecialMDLConfig(
  intrinsicsLimit = false,
  batchLoop = false,
  doMTE2Preload = 0,
  isVecND2NZ = false,
  isPerTensor = false,
  hasAntiQuantOffset = false,
): MatmulConfig {
  const mdl = GetMDLConfig(intrinsicsLimit, batchLoop, doMTE2Preload, isVecND2NZ, isPerTensor, hasAntiQuantOffset);
  return { ...mdl, doMultiDataLoad: false, doSpecialMDL: true };
}

/** The Norm template for a matrix that a block's two vector cores share in L1; mark it in its MatmulType. */
export function GetIBShareNormConfig(
  intrinsicsLimit = false,
  batchLoop = false,
  isVecND2NZ = false,
  bmmMode: BatchMode = BatchMode.BATCH_LESS_THAN_L1,
  isDoubleCache = false,
  enUnitFlag = true,
): MatmulConfig {
  const norm = GetNormalConfig(intrinsicsLimit, batchLoop, isVecND2NZ, bmmMode);
  return { ...norm, doNorm: false, doIBShareNorm: true, enableDoubleCache: isDoubleCache, enUnitFlag };
}

/** The Norm template with a constant base block, for shapes with no tails. */
export function GetBasicConfig(
  basicM: number,
  basicN: number,
  basicK: number,
  intrinsicsLimit = false,
  batchLoop = false,
  bmmMode: BatchMode = BatchMode.BATCH_LESS_THAN_L1,
): MatmulConfig {
  const norm = GetNormalConfig(intrinsicsLimit, batchLoop, false, bmmMode);
  return { ...norm, doNorm: false, doBasicBlock: true, basicM, basicN, basicK, enUnitFlag: false };
}

/** The Norm template: one base block in each copy to L1. It is the default. */
export const CFG_NORM: MatmulConfig = Object.freeze(GetNormalConfig());
/** The MDL template: several base blocks in each copy to L1. It suits large shapes. */
export const CFG_MDL: MatmulConfig = Object.freeze(GetMDLConfig());
/** The Norm template for a matrix that a block's two vector cores share in L1. */
export const CFG_IBSHARE_NORM: MatmulConfig = Object.freeze(GetIBShareNormConfig());

defineCall({ name: "GetMMConfig", group: "Matmul", template: ["leading"] });

/** A template with the fields of any number of parameter structs applied. The result may be changed further. */
export function GetMMConfig(mode: MatmulConfigMode, ...params: Params[]): MatmulConfig {
  const template = [CFG_NORM, CFG_MDL, GetSpecialMDLConfig(), CFG_IBSHARE_NORM][mode];
  if (!template) throw new KernelError(t("GetMMConfig needs a MatmulConfigMode first."));
  const stranger = params.flatMap((each) => Object.keys(each)).find((key) => !(key in template));
  if (stranger) throw new KernelError(t("{0} has no field {1}.", "MatmulConfig", stranger));
  return Object.assign({ ...template }, ...params);
}

/** Decides which tiles a Matmul computes, and in what order. */
export interface MatmulPolicy {
  readonly name: string;
}

/** The default schedule. */
export const MatmulPolicy: MatmulPolicy = Object.freeze({ name: "MatmulPolicy" });
/** Keeps up to 3 × 3 base blocks of A in L1, brought in row by row, while columns of B pass through a double buffer. */
export const NBuffer33MatmulPolicy: MatmulPolicy = Object.freeze({ name: "NBuffer33MatmulPolicy" });
/** Skips the tiles below the diagonal. */
export const TrianUpperMatmulPolicy: MatmulPolicy = Object.freeze({ name: "TrianUpperMatmulPolicy" });
/** Skips the tiles above the diagonal. */
export const TrianLowerMatmulPolicy: MatmulPolicy = Object.freeze({ name: "TrianLowerMatmulPolicy" });
