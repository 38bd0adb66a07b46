export {
  BatchMode,
  CFG_IBSHARE_NORM,
  CFG_MDL,
  CFG_NORM,
  IterateMode,
  IterateOrder,
  MatmulConfigMode,
  ScheduleType,
} from "./config";
export { GetBasicConfig, GetIBShareNormConfig, GetMDLConfig, GetMMConfig, GetNormalConfig } from "./config";
export {
  GetSpecialMDLConfig,
  MatmulPolicy,
  NBuffer33MatmulPolicy,
  TrianLowerMatmulPolicy,
  TrianUpperMatmulPolicy,
} from "./config";
export type { MatmulBatchParams, MatmulBiasParams, MatmulConfig, MatmulFuncParams } from "./config";
export type { MatmulQuantParams, MatmulShapeParams } from "./config";
export { MatmulCallBackFunc } from "./callbacks";
export type { DataCopyOutParams, MatmulCallbacks, MatmulCopyIn, MatmulCopyOut } from "./callbacks";
export { GetMatmulApiTiling, type MatmulApiStaticTiling } from "./constant-tiling";
export { CoreMemType, PlatformAscendC, PlatformAscendCManager, ReservedSize, SocVersion } from "./host/platform";
export { DequantType, MatrixTraverse, type MatmulConfigParams } from "./host/tiler-base";
export { BatchMatmulTiling, MatmulApiTiling, MultiCoreMatmulTiling } from "./host/tilers";
export { Matmul, MatmulImpl } from "./matmul";
export { CubeFormat, LayoutMode, MatmulType } from "./matmul-type";
export { REGIST_MATMUL_OBJ } from "./register";
export { TCubeTiling } from "./tiling";
