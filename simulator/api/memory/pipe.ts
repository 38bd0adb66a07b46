import { Pipe } from "../../chips/pipes";
import { currentCore, perCore, type Core } from "../../machine/core";
import { KernelError } from "../../machine/interrupts";
import { cursor } from "../../machine/sites";
import { reportSecondPipe } from "../../rules/calls/api-misuse";
import { checkBufferTotal } from "../../rules/calls/buffer-capacity";
import { checkFreed } from "../../rules/calls/tensor-leak";
import { t } from "../../text";
import { eventIdsOf, type HardEvent } from "../sync/event-ids";
import { defineCall } from "../table";
import { arenaOf } from "./arena";
import type { TBuf } from "./buffer";
import { TBufPool } from "./buffer-pool";
import { handOut, MAX_BUFFERS, readRequest } from "./buffer-request";
import { TQueBind } from "./queue";

defineCall({ name: "TPipe", group: "Memory" });
defineCall({ name: "TPipe.InitBuffer", group: "Memory", template: ["inferred"] });
defineCall({ name: "TPipe.InitBufPool", group: "Memory", template: ["inferred", "inferred"] });
for (const method of ["FetchEventID", "AllocEventID", "ReleaseEventID"]) {
  defineCall({ name: `TPipe.${method}`, group: "Synchronisation", template: ["leading"] });
}

/** `owner` is the pipe that has handed out memory; `latest` is what GetTPipePtr gives. */
export const pipesOf: (core: Core) => { owner?: TPipe; ownerSite: number; latest?: TPipe } = perCore(() => ({
  ownerSite: -1,
}));

/** Hands out a core's on-chip memory and event ids. A kernel has one at a time. */
export class TPipe {
  private readonly users = new Set<TQueBind | TBuf>();
  private bufferCount = 0;

  constructor() {
    pipesOf(currentCore()).latest = this;
  }

  /** Gives a queue `count` buffers of `bytes` each, rounded up to 32. Two buffers let loading overlap computing. */
  InitBuffer(queue: TQueBind, count: number, bytes: number): boolean;
  /** Gives a TBuf `bytes`, rounded up to 32. */
  InitBuffer(buffer: TBuf, bytes: number): boolean;
  InitBuffer(user: TQueBind | TBuf, second: number, third?: number): boolean {
    const core = currentCore();
    const request = readRequest(core, user, second, third);
    this.claim(core);
    checkBufferTotal(core, (this.bufferCount += request.count), MAX_BUFFERS);
    handOut(core, user, arenaOf(core).reserve(request));
    this.users.add(user);
    return true;
  }

  /** Gives a TBufPool `bytes`, rounded up to 32, or else the same bytes as `shareBuf`. */
  InitBufPool(pool: TBufPool, bytes: number, shareBuf?: TBufPool): boolean {
    const core = currentCore();
    this.claim(core);
    return TBufPool.give(
      core,
      pool,
      bytes,
      shareBuf,
      (name, bytesEach) => arenaOf(core).reserve({ name, position: pool.position, count: 1, bytesEach })[0],
    );
  }

  /** An id for `event` that is free now. It reserves nothing, so a second call gives the same id. */
  FetchEventID(event: HardEvent): number {
    return eventIdsOf(currentCore()).fetch(event);
  }

  /** Reserves an id for `event` until ReleaseEventID. */
  AllocEventID(event: HardEvent): number {
    return eventIdsOf(currentCore()).allocate(event);
  }

  /** Gives back an id from AllocEventID. */
  ReleaseEventID(event: HardEvent, id: number): void {
    eventIdsOf(currentCore()).release(event, id);
  }

  /** Takes back all memory and event ids. It is no barrier: work on the old buffers may still be running. */
  Reset(): void {
    const core = currentCore();
    for (const user of this.users) if (user instanceof TQueBind) user.detach(core, "Reset");
    this.users.clear();
    this.bufferCount = 0;
    arenaOf(core).reset();
    eventIdsOf(core).reset();
    pipesOf(core).owner = undefined;
  }

  /** Makes a destroyed pipe usable again. */
  Init(): void {
    this.Reset();
    pipesOf(currentCore()).latest = this;
  }

  /** Waits for every pipe and releases everything, so that another TPipe may follow. */
  Destroy(): void {
    const core = currentCore();
    for (const user of this.users) if (user instanceof TQueBind) user.buffers.forEach((each) => checkFreed(core, each));
    this.Reset();
    core.barrier("Destroy", Pipe.ALL);
  }

  /** Every TPipe starts at address 0, so a second one would hand out the first one's bytes again. */
  private claim(core: Core): void {
    const pipes = pipesOf(core);
    if (pipes.owner === this) return;
    if (pipes.owner) reportSecondPipe(core, pipes.ownerSite);
    pipes.owner = this;
    pipes.ownerSite = cursor.site;
  }
}

/** The kernel's TPipe. */
export function GetTPipePtr(): TPipe {
  const { latest } = pipesOf(currentCore());
  if (!latest) throw new KernelError(t("GetTPipePtr needs a TPipe to have been made first."));
  return latest;
}
