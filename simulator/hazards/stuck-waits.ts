// Finds the wait that a deadlock starts from.
import type { Core } from "../machine/core";
import type { Fifo } from "../machine/fifo";
import type { Channel, Flag } from "../machine/flags";
import type { Instruction } from "../machine/instruction";
import { reportDeadlock, type StuckWait } from "../rules/hazards/deadlock";
import type { Reporter } from "../rules/hazards/reporter";

/** `open` has the channels that some of their cores have set, but not all. */
export function explainDeadlock(reporter: Reporter, stuck: readonly Core[], open: ReadonlySet<Channel>): void {
  const blockedSets = new Map<Flag, Instruction>();
  for (const core of stuck) {
    for (const instruction of [...core.pending.pipes, core.pending.backlog].flatMap(itemsOf)) {
      for (const flag of instruction.channel?.targets ?? [])
        if (!blockedSets.has(flag)) blockedSets.set(flag, instruction);
    }
  }
  const waits = stuck.flatMap((core) =>
    core.pending.pipes.flatMap((queue): StuckWait[] => {
      const instruction = queue.peek();
      if (!instruction) return [];
      const { flag } = instruction;
      const meeting = flag && [...open].find(({ targets }) => targets.includes(flag))?.open.peek();
      return [{ core, instruction, meeting, blockedSet: flag && blockedSets.get(flag) }];
    }),
  );
  const onFlags = waits
    .filter(({ instruction }) => instruction.flag)
    .sort((a, b) => a.instruction.id - b.instruction.id);
  // A wait whose set is merely held up is a victim. If all are, they form a cycle, and the user's own call is the lead.
  const unsignalled = onFlags.filter(({ blockedSet }) => !blockedSet);
  const suspects = unsignalled.length > 0 ? unsignalled : onFlags;
  const root = suspects.find(({ instruction }) => instruction.flag!.kind !== "internal") ?? suspects[0];
  reportDeadlock(reporter, root, waits);
}

function itemsOf(queue: Fifo<Instruction>): Instruction[] {
  return Array.from({ length: queue.length }, (_, index) => queue.peek(index)!);
}
