import type { Location } from "../../simulator/machine/sites";
import { mergeFindings, type Finding } from "../../simulator/rules/findings";

/** Joins what the static read and the launches have found, so that one fault stays one finding. */
export function combineFindings(fromStaticRead: readonly Finding[], fromLaunches: readonly Finding[]): Finding[] {
  const isRepeat = (finding: Finding): boolean =>
    fromLaunches.some((other) => {
      if (other.related.some((note) => isOnLineOf(finding, note) && note.message === finding.message)) return true;
      if (!isOnLineOf(finding, other)) return false;
      // A launch shows what a leak leads to: the queue runs out of buffers.
      return finding.message === other.message || (finding.rule === "tensor-leak" && other.rule === "queue-state");
    });
  return mergeFindings([fromStaticRead.filter((finding) => !isRepeat(finding)), fromLaunches]);
}

function isOnLineOf(first: Location, second: Location): boolean {
  return first.file === second.file && first.line === second.line;
}
