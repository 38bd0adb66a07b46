import type { Region } from "../../machine/access";
import type { Flag } from "../../machine/flags";

export type BufferState = "free" | "held" | "queued";

/** One of a queue's buffers, with the two flags that pass it between the queue's pipes. */
export class QueueBuffer {
  state: BufferState = "free";
  /** The site of the AllocTensor that handed it out last. */
  allocatedAt = -1;
  /** The site of its last EnQue. */
  queuedAt = -1;
  /** Whether FreeTensor has set `emptied`, for which the next AllocTensor must wait. */
  awaitsRelease = false;

  constructor(
    readonly region: Region,
    readonly filled: Flag,
    readonly emptied: Flag,
  ) {}
}
