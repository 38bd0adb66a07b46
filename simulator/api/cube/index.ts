export { BlockMode, DeqScale, type DataCopyEnhancedParams } from "./enhanced-copy";
export { Fill, InitConstValue, type InitConstValueParams } from "./fill";
export {
  CFG_NZ,
  CFG_ROW_MAJOR,
  CO2Layout,
  Fixpipe,
  SetFixPipeConfig,
  SetFixpipeNz2ndFlag,
  SetFixpipePreQuantFlag,
} from "./fixpipe";
export type { DataCopyCO12DstParams, FixpipeConfig, FixpipeParamsM300, FixpipeParamsV220 } from "./fixpipe";
export { FmatrixMode, SetFmatrix, SetLoadDataPaddingValue, SetLoadDataRepeat } from "./load-3d";
export type { IsResetLoad3dConfig, LoadData3DParamsV2, LoadData3DParamsV2Pro, LoadDataRepeatParam } from "./load-3d";
export { LoadData, LoadDataWithTranspose } from "./load-data";
export type { LoadData2DParams, LoadData2dParams, LoadData2dTransposeParams } from "./load-data";
export { HF32Mode, HF32TransMode, Mmad, SetHF32Mode, SetHF32TransMode, type MmadParams } from "./mmad";
export { SetMMColumnMajor, SetMMLayoutTransform, SetMMRowMajor } from "./mmad";
export type { Nd2NzParams, Nz2NdParamsFull } from "./nd2nz";
export { QuantMode_t } from "./quantisation";
