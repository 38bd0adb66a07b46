// Synchronisation between the pipes of one core.
import { Pipe } from "../../chips/pipes";
import { currentCore, type Core } from "../../machine/core";
import type { Flag } from "../../machine/flags";
import { KernelError } from "../../machine/interrupts";
import { checkedInteger } from "../../rules/calls/parameter-range";
import { unsupported } from "../../rules/calls/unsupported";
import { t } from "../../text";
import { beginCall } from "../call";
import { defineCall } from "../table";
import { HardEvent, pipesOfEvent } from "./event-ids";

/** One of the PIPE_ constants. */
export type pipe_t = Pipe;
/** An event id. */
export type event_t = number;
/** An event id. */
export type TEventID = number;

/** The scalar pipe. */
export const PIPE_S: pipe_t = Pipe.S;
/** The vector pipe. */
export const PIPE_V: pipe_t = Pipe.V;
/** The cube pipe. */
export const PIPE_M: pipe_t = Pipe.M;
/** The pipe that copies from L1 to L0. */
export const PIPE_MTE1: pipe_t = Pipe.MTE1;
/** The pipe that copies in from GM. */
export const PIPE_MTE2: pipe_t = Pipe.MTE2;
/** The pipe that copies out to GM. */
export const PIPE_MTE3: pipe_t = Pipe.MTE3;
/** The pipe that takes results out of L0C. */
export const PIPE_FIX: pipe_t = Pipe.FIX;
/** Every pipe; for PipeBarrier only. */
export const PIPE_ALL: pipe_t = Pipe.ALL;

/** Event id 0. */
export const EVENT_ID0: event_t = 0;
/** Event id 1. */
export const EVENT_ID1: event_t = 1;
/** Event id 2. */
export const EVENT_ID2: event_t = 2;
/** Event id 3. */
export const EVENT_ID3: event_t = 3;
/** Event id 4. */
export const EVENT_ID4: event_t = 4;
/** Event id 5. */
export const EVENT_ID5: event_t = 5;
/** Event id 6. */
export const EVENT_ID6: event_t = 6;
/** Event id 7. */
export const EVENT_ID7: event_t = 7;

for (const name of ["SetFlag", "WaitFlag", "PipeBarrier"])
  defineCall({ name, group: "Synchronisation", template: ["leading"] });
const DATA_SYNC_BARRIER = defineCall({
  name: "DataSyncBarrier",
  group: "Synchronisation",
  archs: ["310B", "A2"],
  template: ["leading"],
});

export function checkedPipe(pipe: Pipe): Pipe {
  if (typeof pipe !== "number" || !(pipe in Pipe)) throw new KernelError(t("This call needs a pipe, such as PIPE_V."));
  return pipe;
}

const LABELS: string[] = [];

/** Nothing, where the core lacks either pipe: the vendor's calls are compiled out there. */
function eventFlag(core: Core, source: Pipe, destination: Pipe, eventId: number): Flag | undefined {
  const id = checkedInteger(core, "eventID", eventId, 0, core.chip.eventIds - 1);
  if (!core.has(source) || !core.has(destination) || core.isStatic) return undefined;
  const key = (source * 8 + destination) * 8 + id;
  return core.flag(key, "event", (LABELS[key] ??= `${Pipe[source]}_${Pipe[destination]} id ${id}`));
}

/** The compiler's own form of SetFlag. */
export function set_flag(source: pipe_t, destination: pipe_t, eventId: event_t): void {
  const core = currentCore();
  const flag = eventFlag(core, checkedPipe(source), checkedPipe(destination), eventId);
  if (flag) core.set("SetFlag", source, flag);
}

/** The compiler's own form of WaitFlag. */
export function wait_flag(source: pipe_t, destination: pipe_t, eventId: event_t): void {
  const core = currentCore();
  const flag = eventFlag(core, checkedPipe(source), checkedPipe(destination), eventId);
  if (flag) core.wait("WaitFlag", destination, flag);
}

/** Sets a one-bit flag once the event's source pipe has finished all earlier work. Each set needs one WaitFlag. */
export function SetFlag(event: HardEvent, eventId: event_t): void {
  const pipes = pipesOfEvent(event);
  set_flag(pipes[0], pipes[1], eventId);
}

/** Holds the event's destination pipe until the flag is set, and clears it. */
export function WaitFlag(event: HardEvent, eventId: event_t): void {
  const pipes = pipesOfEvent(event);
  wait_flag(pipes[0], pipes[1], eventId);
}

/** Makes later work on a pipe wait for all earlier work on it. PIPE_ALL stalls the core until every pipe is idle. */
export function PipeBarrier(pipe: pipe_t): void {
  const core = currentCore();
  if (checkedPipe(pipe) !== Pipe.S) core.barrier("PipeBarrier", pipe);
  else core.report(unsupported, t("There is no barrier for PIPE_S: the hardware orders the scalar pipe by itself."));
}

/** The compiler's own form of PipeBarrier. */
export function pipe_barrier(pipe: pipe_t): void {
  PipeBarrier(pipe);
}

/** Which of the scalar unit's memory accesses DataSyncBarrier waits for. */
export enum MemDsbT {
  ALL,
  DDR,
  UB,
  SEQ,
}

/** Holds later instructions until the scalar unit's earlier memory accesses are done. It flushes no cache. */
export function DataSyncBarrier(_scope: MemDsbT): void {
  beginCall(DATA_SYNC_BARRIER)?.barrier(DATA_SYNC_BARRIER.name, Pipe.S);
}
