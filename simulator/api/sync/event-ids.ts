import { Pipe } from "../../chips/pipes";
import { perCore, type Core } from "../../machine/core";
import { KernelError } from "../../machine/interrupts";
import { reportNoEventId } from "../../rules/calls/api-misuse";
import { t } from "../../text";

/** A pair of pipes, as SOURCE_DESTINATION: the source sets the flag and the destination waits for it. */
export enum HardEvent {
  MTE2_MTE1,
  MTE1_MTE2,
  MTE1_M,
  M_MTE1,
  MTE2_V,
  V_MTE2,
  MTE3_V,
  V_MTE3,
  M_V,
  V_M,
  V_V,
  MTE3_MTE1,
  MTE1_MTE3,
  MTE1_V,
  MTE2_M,
  M_MTE2,
  V_MTE1,
  M_FIX,
  FIX_M,
  MTE3_MTE2,
  MTE2_MTE3,
  S_V,
  V_S,
  S_MTE2,
  MTE2_S,
  S_MTE3,
  MTE3_S,
  MTE2_FIX,
  FIX_MTE2,
  FIX_S,
  M_S,
  FIX_MTE3,
  MTE1_FIX,
  FIX_MTE1,
  FIX_FIX,
}

const PIPES_OF_EVENT: [Pipe, Pipe][] = Object.keys(HardEvent)
  .filter((name) => name.includes("_"))
  .map((name) => name.split("_").map((pipe) => Pipe[pipe as keyof typeof Pipe]) as [Pipe, Pipe]);

export function pipesOfEvent(event: HardEvent): [source: Pipe, destination: Pipe] {
  const pipes = PIPES_OF_EVENT[event];
  if (!pipes) throw new KernelError(t("This call needs a HardEvent, such as HardEvent.MTE2_V."));
  return pipes;
}

/** The ids that AllocEventID has reserved on one core. Queues use flags of their own, and take none. */
class EventIds {
  private reserved: number[] = [];

  constructor(private readonly core: Core) {}

  fetch(event: HardEvent): number {
    pipesOfEvent(event);
    if (this.core.isStatic) return NaN;
    for (let id = 0; id < this.core.chip.eventIds; id++) if (!(this.reserved[event] & (1 << id))) return id;
    reportNoEventId(this.core, HardEvent[event]);
    return 0;
  }

  allocate(event: HardEvent): number {
    const id = this.fetch(event);
    this.reserved[event] |= 1 << id;
    return id;
  }

  release(event: HardEvent, id: number): void {
    this.reserved[event] &= ~(1 << id);
  }

  reset(): void {
    this.reserved = [];
  }
}

export const eventIdsOf: (core: Core) => EventIds = perCore((core) => new EventIds(core));
