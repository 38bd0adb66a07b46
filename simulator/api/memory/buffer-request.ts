// What InitBuffer does alike for a TPipe and a TBufPool.
import type { Region } from "../../machine/access";
import type { Core } from "../../machine/core";
import { KernelError } from "../../machine/interrupts";
import { checkedInteger } from "../../rules/calls/parameter-range";
import { t } from "../../text";
import { UINT32_MAX } from "../structs";
import type { Reservation } from "./arena";
import { TBuf } from "./buffer";
import { TQueBind } from "./queue";

export const MAX_BUFFERS = 64;

export function bufferName({ site }: Core): string {
  return site.argumentNames[0] || t("the buffer on line {0}", String(site.line));
}

export function readRequest(core: Core, user: TQueBind | TBuf, second: number, third?: number): Reservation {
  const isQueued = user instanceof TQueBind;
  if (!isQueued && !(user instanceof TBuf)) throw new KernelError(t("InitBuffer needs a TQue or a TBuf."));
  const count = isQueued ? checkedInteger(core, "num", second, 1, MAX_BUFFERS) : 1;
  const bytesEach = checkedInteger(core, "len", isQueued ? third : second, 0, UINT32_MAX);
  return { name: bufferName(core), position: user.position, count, bytesEach };
}

export function handOut(core: Core, user: TQueBind | TBuf, regions: Region[]): void {
  if (user instanceof TQueBind) user.attach(core, regions);
  else [user.region] = regions;
}
