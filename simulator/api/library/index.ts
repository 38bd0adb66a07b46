export * from "./activations";
export * from "./arithmetic";
export * from "./math";
export { GetLayerNormMaxMinTmpSize, GetLayerNormNDTilingInfo, LayerNormTiling } from "./norm-tiling";
export { GetRmsNormMaxMinTmpSize, GetRmsNormTilingInfo, RmsNormTiling } from "./norm-tiling";
export * from "./norms";
export { GetReduceMaxMaxMinTmpSize, GetReduceMinMaxMinTmpSize, GetReduceSumMaxMinTmpSize } from "./pattern-reduce";
export { Pattern, ReducePattern } from "./pattern-reduce";
export * from "./quant";
export * from "./quantisation";
export type { TmpSize } from "./routine";
export * from "./row-sums";
export * from "./shapes";
export * from "./softmax";
export {
  GetLogSoftMaxMaxTmpSize,
  GetLogSoftMaxMinTmpSize,
  LogSoftMaxTiling,
  LogSoftMaxTilingFunc,
} from "./softmax-tiling";
export { GetSoftMaxFlashV2MaxTmpSize, GetSoftMaxFlashV2MinTmpSize, SoftMaxFlashV2TilingFunc } from "./softmax-tiling";
export { GetSoftMaxMaxTmpSize, GetSoftMaxMinTmpSize, SoftMaxTiling, SoftMaxTilingFunc } from "./softmax-tiling";
export { SOFTMAX_DEFAULT_CFG, SoftmaxMode, type SoftmaxConfig, type SoftMaxShapeInfo } from "./softmax-tiling";
export * from "./sorting";
