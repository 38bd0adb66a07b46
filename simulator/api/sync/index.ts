export { IBSet, IBWait, SyncAll, type SyncOptions } from "./barriers";
export { CrossCoreSetFlag, CrossCoreWaitFlag } from "./cross-core";
export { HardEvent } from "./event-ids";
export { DataSyncBarrier, MemDsbT, pipe_barrier, PipeBarrier, set_flag, SetFlag, wait_flag, WaitFlag } from "./events";
export { PIPE_ALL, PIPE_FIX, PIPE_M, PIPE_MTE1, PIPE_MTE2, PIPE_MTE3, PIPE_S, PIPE_V } from "./events";
export { EVENT_ID0, EVENT_ID1, EVENT_ID2, EVENT_ID3, EVENT_ID4, EVENT_ID5, EVENT_ID6, EVENT_ID7 } from "./events";
export type { event_t, pipe_t, TEventID } from "./events";
