import { Pipe } from "../../chips/pipes";
import { currentCore, perCore, type Core } from "../../machine/core";
import { KernelError } from "../../machine/interrupts";
import { cursor } from "../../machine/sites";
import { reportSecondPipe } from "../../rules/calls/api-misuse";
import { checkBufferTotal } from "../../rules/calls/buffer-capacity";
import { checkedInteger } from "../../rules/calls/parameter-range";
import { checkFreed } from "../../rules/calls/tensor-leak";
import { t } from "../../text";
import { UINT32_MAX } from "../structs";
import { eventIdsOf, type HardEvent } from "../sync/event-ids";
import { defineCall } from "../table";
import { arenaOf } from "./arena";
import { TBuf } from "./buffer";
import { TQueBind } from "./queue";

defineCall({ name: "TPipe", group: "Memory" });
defineCall({ name: "TPipe.InitBuffer", group: "Memory", template: ["inferred"] });
for (const method of ["FetchEventID", "AllocEventID", "ReleaseEventID"]) {
  defineCall({ name: `TPipe.${method}`, group: "Synchronisation", template: ["leading"] });
}

export const MAX_BUFFERS = 64;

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
    const isQueued = user instanceof TQueBind;
    if (!isQueued && !(user instanceof TBuf)) throw new KernelError(t("InitBuffer needs a TQue or a TBuf."));
    const count = isQueued ? checkedInteger(core, "num", second, 1, MAX_BUFFERS) : 1;
    const bytesEach = checkedInteger(core, "len", isQueued ? third : second, 0, UINT32_MAX);
    this.claim(core);
    checkBufferTotal(core, (this.bufferCount += count), MAX_BUFFERS);
    const name = core.site.argumentNames[0] || t("the buffer on line {0}", String(core.site.line));
    const regions = arenaOf(core).reserve({ name, position: user.position, count, bytesEach });
    if (isQueued) user.attach(core, regions);
    else [user.region] = regions;
    this.users.add(user);
    return true;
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
