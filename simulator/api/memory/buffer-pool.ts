import { alignUp, BLOCK_BYTES } from "../../arithmetic";
import { Memory } from "../../chips/memories";
import { Region } from "../../machine/access";
import { currentCore, type Core } from "../../machine/core";
import { KernelError } from "../../machine/interrupts";
import { cursor } from "../../machine/sites";
import { bufferCapacity } from "../../rules/calls/buffer-capacity";
import { checkedInteger } from "../../rules/calls/parameter-range";
import { t } from "../../text";
import { beginCall } from "../call";
import { UINT32_MAX } from "../structs";
import { defineCall } from "../table";
import type { TBuf } from "./buffer";
import { bufferName, handOut, readRequest } from "./buffer-request";
import { checkedPosition, memoryOf, type TPosition } from "./positions";
import { TQueBind } from "./queue";

const archs = ["A2", "310P", "910"] as const;
const POOL = defineCall({ name: "TBufPool", group: "Memory", archs, template: ["leading", "leading"] });
defineCall({ name: "TBufPool.InitBuffer", group: "Memory", archs, template: ["inferred"] });
defineCall({ name: "TBufPool.InitBufPool", group: "Memory", archs, template: ["inferred", "inferred"] });

const MAX_POOL_BUFFERS = 16;

/** A part of UB or L1 that hands out buffers of its own. Pools that share their bytes let stages of a kernel reuse them. */
export class TBufPool {
  /** @internal */
  readonly position: TPosition;
  private region: Region | undefined = undefined;
  private usedBytes = 0;
  private bufferCount = 0;
  private readonly mostBuffers: number;
  private readonly queues = new Set<TQueBind>();

  /** `bufIDSize` is how many buffers it can hand out, at most 16. */
  constructor(position: TPosition, bufIDSize = 4) {
    beginCall(POOL);
    this.position = checkedPosition(position);
    this.mostBuffers = checkedInteger(currentCore(), "bufIDSize", bufIDSize, 0, MAX_POOL_BUFFERS);
  }

  /** Gives a queue `count` buffers of `bytes` each from the pool, rounded up to 32. */
  InitBuffer(queue: TQueBind, count: number, bytes: number): boolean;
  /** Gives a TBuf `bytes` from the pool, rounded up to 32. */
  InitBuffer(buffer: TBuf, bytes: number): boolean;
  InitBuffer(user: TQueBind | TBuf, second: number, third?: number): boolean {
    const core = currentCore();
    const request = readRequest(core, user, second, third);
    if ((this.bufferCount += request.count) > this.mostBuffers) {
      const values = [this.bufferCount, this.mostBuffers, MAX_POOL_BUFFERS];
      core.report(
        bufferCapacity,
        t("This makes {0} buffers, but the pool is declared for {1}. Raise its bufIDSize, to at most {2}.", ...values),
      );
    }
    const length = Number.isNaN(request.count) ? 1 : request.count;
    handOut(
      core,
      user,
      Array.from({ length }, () => this.take(core, request.name, user.position, request.bytesEach)),
    );
    if (user instanceof TQueBind) this.queues.add(user);
    return true;
  }

  /** Gives `pool` the next `bytes` of this pool, or else the same bytes as `shareBuf`. */
  InitBufPool(pool: TBufPool, bytes: number, shareBuf?: TBufPool): boolean {
    const core = currentCore();
    return TBufPool.give(core, pool, bytes, shareBuf, (name, size) => this.take(core, name, pool.position, size));
  }

  /** Waits until the pool's queues have been read, and starts again at its first byte. Call it before a pool that shares its bytes is used. */
  Reset(): void {
    const core = currentCore();
    for (const queue of this.queues) queue.drain(core, "Reset");
    this.usedBytes = this.bufferCount = 0;
  }

  /** @internal InitBufPool, of a TPipe or of a pool. `reserve` takes new bytes from that. */
  static give(
    core: Core,
    pool: TBufPool,
    bytes: number,
    shared: TBufPool | undefined,
    reserve: (name: string, bytes: number) => Region,
  ): boolean {
    if (![pool, shared ?? pool].every((each) => each instanceof TBufPool))
      throw new KernelError(t("InitBufPool needs a TBufPool."));
    const size = alignUp(checkedInteger(core, "len", bytes, 1, UINT32_MAX), BLOCK_BYTES);
    pool.region = shared ? shared.regionFor(core, pool.position, size) : reserve(bufferName(core), size);
    pool.usedBytes = pool.bufferCount = 0;
    return true;
  }

  private take(core: Core, name: string, position: TPosition, wanted: number): Region {
    const bytes = alignUp(wanted, BLOCK_BYTES);
    const { memory, start } = this.regionFor(core, position, (this.usedBytes += bytes));
    return new Region(name, memory, start + this.usedBytes - bytes, bytes, cursor.site);
  }

  /** The pool's bytes, of which `needed` are to serve `position`. */
  private regionFor(core: Core, position: TPosition, needed: number): Region {
    const { region } = this;
    if (!region) throw new KernelError(t("This pool has no memory yet. Give it some with InitBufPool first."));
    const memory = memoryOf(position, core.chip);
    if (memory !== region.memory)
      throw new KernelError(
        t("The pool {0} lies in {1}, but this needs {2}.", region.name, Memory[region.memory], Memory[memory]),
      );
    if (needed > region.bytes) {
      core.report(
        bufferCapacity,
        t(
          "The pool {0} needs {1} B but has {2} B. Make it larger, or its buffers smaller.",
          region.name,
          needed,
          region.bytes,
        ),
        { cause: region.name, related: [{ site: region.site, message: t("The pool gets its memory here.") }] },
      );
    }
    return region;
  }
}
