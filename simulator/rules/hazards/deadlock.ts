import { PIPE_LABELS, Pipe } from "../../chips/pipes";
import type { Core } from "../../machine/core";
import type { Signal } from "../../machine/flags";
import type { Instruction } from "../../machine/instruction";
import { residentBlocks } from "../../machine/layout";
import { t } from "../../text";
import { defineRule } from "../rule";
import { subjectOf } from "./flag-misuse";
import { callAt, type Reporter } from "./reporter";

const deadlock = defineRule({
  id: "deadlock",
  severity: "error",
  summary: "A wait can never end.",
});

/** The instruction at the head of a pipe that cannot go on. */
export interface StuckWait {
  core: Core;
  instruction: Instruction;
  /** The signal that it waits for, if some cores have set it but not all. */
  meeting: Signal | undefined;
  /** A set of its flag that is itself queued behind a wait. */
  blockedSet: Instruction | undefined;
}

const MAX_LISTED_PIPES = 16;

export function reportDeadlock(reporter: Reporter, root: StuckWait, waits: readonly StuckWait[]): void {
  const { core, instruction } = root;
  const { callee } = reporter.sites[instruction.site];
  const fault = t("This {0} never ends on {1}.", callee, core.label);
  reporter.findings.report(deadlock, instruction.site, `${fault} ${reasonFor(reporter, root)}`, {
    related: listPipes(waits),
    subject: subjectOf(instruction.flag!),
    explainsEarlier: ["race", "flag-misuse"],
  });
}

export function reportNeverHandedOver({ findings, sites }: Reporter, site: number): void {
  findings.report(
    deadlock,
    site,
    () =>
      t(
        "This {0} waits for its unitFlag, but no Mmad has handed the result over. Give the last Mmad unitFlag 3.",
        sites[site].callee,
      ),
    { subject: "M_FIX" },
  );
}

function reasonFor(reporter: Reporter, { core, instruction, meeting, blockedSet }: StuckWait): string {
  const { chip, shape, blockDim } = core.launch;
  const { label, kind } = instruction.flag!;
  const room = residentBlocks(chip, shape);
  if (blockDim > room && (meeting ? meeting.channel.participants > room : kind === "barrier")) {
    return t(
      "It needs all {0} blocks running at once, but {1} runs only {2}. Launch at most {2} blocks.",
      ...[blockDim, chip.name, room],
    );
  }
  if (blockedSet) {
    return t(
      "It waits for {0}, but {1}, which would signal it, is itself behind a wait. Signal before waiting.",
      ...[label, callAt(reporter, blockedSet.site)],
    );
  }
  if (meeting) {
    return t(
      "It waits for {0}, which needs {1} cores, but only {2} get there. Make every core signal equally often.",
      ...[label, meeting.channel.participants, meeting.sets],
    );
  }
  return t("It waits for {0}, which nothing sets. Give each wait one set, with the same pipes and id.", label);
}

/** Cores that are stuck in the same way share one note. */
function listPipes(waits: readonly StuckWait[]): { site: number; message: string }[] {
  const groups = new Map<string, StuckWait[]>();
  for (const wait of waits) {
    const key = `${wait.instruction.site} ${wait.instruction.pipe}`;
    groups.set(key, [...(groups.get(key) ?? []), wait]);
  }
  return [...groups.values()].slice(0, MAX_LISTED_PIPES).map(([{ core, instruction }, ...others]) => {
    const { pipe, flag, site } = instruction;
    const cores = others.length > 0 ? t("{0} and {1} more", core.label, others.length) : core.label;
    const name = PIPE_LABELS[pipe === Pipe.ALL ? Pipe.S : pipe];
    const message = flag
      ? t("The {0} pipe of {1} waits here for {2}.", name, cores, flag.label)
      : t("The {0} pipe of {1} waits here for all other pipes.", name, cores);
    return { site, message };
  });
}
