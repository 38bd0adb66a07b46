export { LocalMemAllocator } from "./allocator";
export { TBuf } from "./buffer";
export { CacheMode, CacheRwMode, GlobalTensor, type GlobalPointer, type GM_ADDR } from "./global-tensor";
export { LocalTensor } from "./local-tensor";
export { GetTPipePtr, TPipe } from "./pipe";
export { Hardware, QuePosition, TPosition } from "./positions";
export { TQue, TQueBind } from "./queue";
export { DataFormat, GetShapeSize, type ShapeInfo } from "./tensor";
