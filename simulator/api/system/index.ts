export * from "./cache";
export { GetSystemCycle } from "./clock";
export * from "./cores";
export * from "./debugging";
export * from "./global-fill";
export * from "./scalar-math";
export * from "./tensor-list";
