import { GlobalTensor, SetFlag, WaitFlag, type DType, type GM_ADDR, type HardEvent } from "ascendc";

export function globalTensor<T extends DType>(dtype: T, address: GM_ADDR, offset = 0): GlobalTensor<T> {
  const tensor = new GlobalTensor(dtype);
  tensor.SetGlobalBuffer(address.as(dtype).add(offset));
  return tensor;
}

export function setAndWait(event: HardEvent, id = 0): void {
  SetFlag(event, id);
  WaitFlag(event, id);
}

/** Applies SetFlag or WaitFlag to ids 0 to `count` − 1, as kernels do with backward events at their start and end. */
export function forIds(call: typeof SetFlag, event: HardEvent, count = 2): void {
  for (let id = 0; id < count; id++) call(event, id);
}
