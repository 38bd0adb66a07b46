export { inout, input, output, workspace, type GlobalBuffer, type Tolerance } from "./buffers";
export { file, matmulOf, uniform, type Expected, type Fill as FillData } from "./data-sources";
export { launch, sweep, type LaunchSettings } from "./declarations";
export { kernel, type Kernel } from "./kernel";
