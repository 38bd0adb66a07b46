import { Pipe } from "../../chips/pipes";
import { perCore } from "../../machine/core";
import { Instruction, InstructionKind } from "../../machine/instruction";
import { beginCall } from "../call";
import { defineCall } from "../table";

export const GET_SYSTEM_CYCLE = defineCall({
  name: "GetSystemCycle",
  group: "System",
  pipe: Pipe.S,
  archs: ["310B", "A2"],
});

/** The rate of the system counter on A2 and A3. */
export const SYSTEM_MEGAHERTZ = 50;

const clockOf = perCore(() => ({ reads: 0, latest: 0 }));

/** The estimated time since the launch began, in 50 MHz ticks. Such a kernel is simulated twice: once to learn the times. */
export function GetSystemCycle(): number {
  const core = beginCall(GET_SYSTEM_CYCLE);
  if (!core || core.isStatic) return NaN;
  core.push(new Instruction(InstructionKind.Marker, GET_SYSTEM_CYCLE.name, Pipe.S));
  const clock = clockOf(core);
  // While the times are unknown the counter still moves, so that a loop which waits for it ends.
  clock.latest = core.launch.clockReadings?.[core.index]?.[clock.reads++] ?? clock.latest + 1;
  return clock.latest;
}
