import { HardEvent } from "../../api/sync/event-ids";
import { PIPE_LABELS, Pipe } from "../../chips/pipes";
import type { Region } from "../../machine/access";
import type { AtomicMode } from "../../machine/instruction";
import { t } from "../../text";
import type { FixHint } from "../findings";
import { defineRule, WRONG_DATA } from "../rule";
import { callAt, type Reporter } from "./reporter";

export const race = defineRule({
  id: "race",
  severity: "error",
  summary: "Two accesses to the same bytes, one of them a write, are not ordered.",
  consequences: ["cache-coherence", ...WRONG_DATA],
});

export interface RaceParty {
  core: string;
  pipe: Pipe;
  site: number;
  kind: "read" | "write" | AtomicMode;
}

export interface Race {
  earlier: RaceParty;
  later: RaceParty;
  isBetweenCores: boolean;
  region: Region;
  /** The first and last shared byte, from the start of the region, and how many between them are shared. */
  first: number;
  last: number;
  bytes: number;
}

export function reportRace(reporter: Reporter, found: Race, writesEqualBytes: boolean): void {
  const { earlier, later, region, isBetweenCores } = found;
  const { remedy, fix } = isBetweenCores
    ? remedyBetweenCores(reporter, found)
    : remedyWithinCore(earlier.pipe, later.pipe);
  const message = (): string => {
    const fault = describe(reporter, found);
    return writesEqualBytes
      ? t("{0} Both write the same values in this launch. {1}", fault, remedy)
      : `${fault} ${remedy}`;
  };
  const pipes = `${Pipe[earlier.pipe]}_${Pipe[later.pipe]}`;
  reporter.findings.report(race, later.site, message, {
    severity: writesEqualBytes ? "warning" : "error",
    related: [{ site: earlier.site, message: () => t("The other access, on {0}.", placeOf(earlier, true)) }],
    cause: isBetweenCores ? region.name : `${region.name} ${pipes}`,
    subject: isBetweenCores ? "cores" : pipes,
    explainsEarlier: isBetweenCores ? WRONG_DATA : undefined,
    fixes: fix && [fix],
  });
}

function placeOf({ core, pipe }: RaceParty, withCore: boolean): string {
  return withCore ? t("{0} of {1}", PIPE_LABELS[pipe], core) : PIPE_LABELS[pipe];
}

function describe(reporter: Reporter, { earlier, later, region, first, last, bytes, isBetweenCores }: Race): string {
  const shared = t("{0} B of {1} (bytes {2} to {3})", Math.min(bytes, last + 1 - first), region.name, first, last);
  const [one, other] = [reporter.sites[later.site].callee, callAt(reporter, earlier.site)];
  const parts = [one, placeOf(later, isBetweenCores), shared, other, placeOf(earlier, isBetweenCores)];
  if (later.kind === "read") return t("This {0} ({1}) reads {2} that {3} ({4}) may not have written yet.", ...parts);
  if (earlier.kind === "read") return t("This {0} ({1}) overwrites {2} that {3} ({4}) may still be reading.", ...parts);
  return later.kind === earlier.kind
    ? t("This {0} ({1}) writes {2} that {3} ({4}) also writes, in no fixed order.", ...parts)
    : t(
        "This {0} ({1}) writes {2} that {3} ({4}) also writes, in no fixed order and in another atomic mode.",
        ...parts,
      );
}

interface Remedy {
  remedy: string;
  fix?: FixHint;
}

function remedyWithinCore(from: Pipe, to: Pipe): Remedy {
  const event = `${Pipe[from]}_${Pipe[to]}`;
  if (from !== to && event in HardEvent) {
    const remedy = t("Put SetFlag and WaitFlag for HardEvent.{0} between them.", event);
    return { remedy, fix: { kind: "insertFlagPair", event } };
  }
  const pipe = `PIPE_${Pipe[from === to ? to : Pipe.ALL]}`;
  return { remedy: t("Put PipeBarrier({0}) between them.", pipe), fix: { kind: "insertBarrier", pipe } };
}

function remedyBetweenCores({ sites }: Reporter, { earlier, later }: Race): Remedy {
  if (earlier.kind !== "read" && earlier.kind === later.kind) {
    return { remedy: t("Give each core its own bytes, or let only one core write them.") };
  }
  if (/^(Iterate|GetTensorC)/.test(sites[earlier.site].callee)) {
    return {
      remedy: t(
        "Wait for the Matmul first, as WaitIterateAll does; for another block's result, also put SyncAll between them.",
      ),
    };
  }
  if (earlier.pipe === Pipe.S) return { remedy: t("Put SyncAll between them.") };
  const pipe = `PIPE_${Pipe[earlier.pipe]}`;
  return {
    remedy: t(
      "Put SyncAll between them, or CrossCoreSetFlag on {0} after that call and CrossCoreWaitFlag before this one.",
      pipe,
    ),
  };
}
