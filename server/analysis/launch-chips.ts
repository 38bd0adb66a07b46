// Which chips a kernel runs on. Its launches beat the setting, so that nothing is reported for a chip it never meets.
import { findChip, type Chip } from "../../simulator/chips/chips";
import type { LaunchDefinition } from "./api/declarations";
import { callClosure } from "./language/calls";
import { getMember } from "./language/members";
import type { Budget, Reader } from "./reader";
import { Closure, isPlain, UNKNOWN, type Value } from "./state/values";

const LAUNCHES: Budget = { unrolling: 2_000, most: 100_000 };

export interface ChipChoices {
  /** The kernel runs on each of these. */
  certain: Chip[];
  /** It runs on at least one of these, so only a fault on all of them counts. */
  possible: Chip[];
}

/** The chip of each launch; undefined where it is not known. It also takes in what their callbacks change. */
export function readLaunchChips(reader: Reader): Map<LaunchDefinition, Chip | undefined> {
  reader.api.skipsObjects = true;
  const chips = new Map([...reader.launches].map((launch) => [launch, chipOf(launch, reader)]));
  reader.api.skipsObjects = false;
  reader.log.truncate(0);
  return chips;
}

function chipOf({ describe }: LaunchDefinition, reader: Reader): Chip | undefined {
  if (!(describe instanceof Closure)) return undefined;
  const { history, heap } = reader;
  const start = history.mark();
  let name: Value = UNKNOWN;
  const read = (): boolean => {
    const settings = callClosure(describe, undefined, [UNKNOWN]);
    if (isPlain(settings)) name = getMember(settings, "chip", describe.scope);
    return true;
  };
  if (!reader.attempt(LAUNCHES, () => reader.flow.fork(read, () => true))) {
    history.undo(start);
    heap.escape(describe);
  }
  return name === undefined ? reader.chip : typeof name === "string" ? findChip(name) : undefined;
}

/** `chips` are those of the kernel's launches. */
export function chooseChips(
  chips: readonly (Chip | undefined)[],
  reader: Reader,
  { isChipForced = false },
): ChipChoices {
  if (isChipForced) return { certain: [reader.chip], possible: [] };
  const certain = [...new Set(chips.filter((chip) => chip !== undefined))];
  if (certain.length > 0) return { certain, possible: [] };
  if (chips.length === 0 && !reader.hasSyntaxErrors && !reader.isPartial)
    return { certain: [reader.chip], possible: [] };
  const quoted = reader.modules.units.flatMap(({ unit }) => unit.text.match(/(?<=["'`])Ascend[\w-]+/gi) ?? []);
  const named = quoted.flatMap((name) => findChip(name) ?? []);
  return { certain: [], possible: [...new Set([...named, reader.chip])] };
}
