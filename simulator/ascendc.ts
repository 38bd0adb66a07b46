// The module that kernels import as "ascendc".
export * from "./api/copy";
export * from "./api/cpp";
export * from "./api/cube";
export * from "./api/library";
export * from "./api/matmul";
export * from "./api/memory";
export * from "./api/sync";
export * from "./api/system";
export * from "./api/vector";
export * from "./launch";
export { bfloat16_t, double, float, half, sizeof, type DType, type ScalarOf } from "./numeric/dtype";
export { int4b_t, int8_t, int16_t, int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t } from "./numeric/dtype";
