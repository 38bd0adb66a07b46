import { locationOf, type Location, type Site } from "../machine/sites";
import type { Rule, Severity } from "./rule";

export interface RelatedNote extends Location {
  message: string;
}

/** What an editor needs to know to offer a mechanical remedy. */
export type FixHint =
  /** Put a set and a wait for `event`, such as "MTE2_V", before the call. */
  | { kind: "insertFlagPair"; event: string }
  /** Put a barrier on `pipe`, such as "PIPE_MTE2", before the call. */
  | { kind: "insertBarrier"; pipe: string }
  /** Free the tensor that the call allocated, after its last use. */
  | { kind: "freeTensor"; lastUse: Location }
  /** Round an argument up to a multiple. */
  | { kind: "roundUp"; argument: number; multiple: number }
  /** Turn a DataCopy with a count into a DataCopyPad. */
  | { kind: "useDataCopyPad"; dtype: string; toGlobal: boolean }
  /** Wrap an argument, or the index of `tensor[index]`, in Math.trunc. */
  | { kind: "truncate"; parameter: string };

export interface Finding extends Location {
  rule: string;
  severity: Severity;
  message: string;
  /** The launches that hit it; empty if only the static read did. */
  launches: string[];
  related: RelatedNote[];
  fixes?: FixHint[];
}

/** A function delays the wording until the run has ended, and costs nothing when the finding repeats. */
export type Message = string | (() => string);

export interface FindingDetails {
  severity?: Severity;
  related?: { site: number; message: Message }[];
  /** Findings of one rule with the same cause are one fault: the later ones become notes of the first. */
  cause?: string;
  /** Findings of different rules about the same subject, such as one pair of pipes, are one fault too. */
  subject?: string;
  /** Replaces the rule's own consequences. */
  consequences?: Rule["consequences"];
  /** Rules whose findings this one explains even if they were made before it. */
  explainsEarlier?: readonly string[];
  /** Its remedy would mislead if another fault explains it, so it is then dropped rather than kept as a note. */
  standsAlone?: boolean;
  fixes?: FixHint[];
}

interface Entry {
  rule: Rule;
  site: number | Location;
  message: Message;
  details: FindingDetails;
}

const MAX_NOTES = 12;

/** Collects the findings of one launch or static read, and boils them down to one per fault. */
export class FindingLog {
  private readonly entries = new Map<string, Entry>();

  constructor(private readonly sites: readonly Site[]) {}

  /** A repeat of the rule on the same site is dropped, unless it is an error and the first was not. */
  report(rule: Rule, site: number | Location, message: Message, details: FindingDetails = {}): void {
    const key = keyOf(rule, site);
    const first = this.entries.get(key);
    const entry = { rule, site, message, details };
    if (!first || (severityOf(entry) === "error" && severityOf(first) !== "error")) this.entries.set(key, entry);
  }

  /** Lets a hot path skip the work of describing a finding that is already known. */
  has(rule: Rule, site: number): boolean {
    return this.entries.has(keyOf(rule, site));
  }

  /** Whether anything was reported as an error, even if it is silenced. */
  get sawError(): boolean {
    return [...this.entries.values()].some((entry) => severityOf(entry) === "error");
  }

  toFindings(launches: string[]): Finding[] {
    const faults: { entry: Entry; finding: Finding }[] = [];
    for (const entry of causesFirst([...this.entries.values()].filter((known) => !this.isIgnored(known)))) {
      const finding = this.toFinding(entry, launches);
      const fault = faults.find((earlier) => explains(earlier.entry, entry));
      if (!fault) faults.push({ entry, finding });
      else if (!entry.details.standsAlone && fault.finding.related.length < MAX_NOTES) {
        fault.finding.related.push({ message: finding.message, ...locationOf(finding) });
      }
    }
    faults.sort((a, b) => Number(a.entry.rule.isAside ?? false) - Number(b.entry.rule.isAside ?? false));
    return faults.map(({ finding }) => finding);
  }

  private isIgnored({ rule, site }: Entry): boolean {
    return typeof site === "number" && this.sites[site].ignoredRules.includes(rule.id);
  }

  private toFinding(entry: Entry, launches: string[]): Finding {
    const { rule, site, message, details } = entry;
    return {
      rule: rule.id,
      severity: severityOf(entry),
      message: textOf(message),
      ...locationOf(typeof site === "number" ? this.sites[site] : site),
      launches: [...launches],
      related: (details.related ?? []).map((note) => ({
        message: textOf(note.message),
        ...locationOf(this.sites[note.site]),
      })),
      ...(details.fixes && { fixes: details.fixes }),
    };
  }
}

function keyOf(rule: Rule, site: number | Location): string {
  return typeof site === "number" ? `${rule.id} ${site}` : `${rule.id} ${site.file} ${site.line} ${site.column}`;
}

function severityOf({ rule, details }: Entry): Severity {
  return details.severity ?? rule.severity;
}

function textOf(message: Message): string {
  return typeof message === "string" ? message : message();
}

/** Cores run one after another, so an effect can be found before its cause. */
function causesFirst(entries: readonly Entry[]): Entry[] {
  const ordered: Entry[] = [];
  for (const entry of entries) {
    const { explainsEarlier } = entry.details;
    const effect = ordered.findIndex((other) => explainsEarlier?.includes(other.rule.id) && explains(entry, other));
    ordered.splice(effect < 0 ? ordered.length : effect, 0, entry);
  }
  return ordered;
}

function explains(earlier: Entry, later: Entry): boolean {
  const { cause, subject } = later.details;
  const isSameCause = earlier.rule === later.rule && cause !== undefined && cause === earlier.details.cause;
  // An error never hangs under a lesser finding, which would hide it from the launch's status.
  if (severityOf(earlier) !== "error") return isSameCause && severityOf(later) !== "error";
  if (isSameCause) return true;
  if (earlier.rule !== later.rule && subject !== undefined && subject === earlier.details.subject) return true;
  const consequences = earlier.details.consequences ?? earlier.rule.consequences;
  return consequences === "all" || (consequences?.includes(later.rule.id) ?? false);
}

/** Joins the findings of several passes: one per rule and place, in source order, with all its launches. */
export function mergeFindings(passes: readonly (readonly Finding[])[]): Finding[] {
  const merged = new Map<string, Finding>();
  for (const finding of passes.flat()) {
    const key = `${finding.rule} ${finding.file} ${finding.line} ${finding.column} ${finding.endColumn}`;
    const first = merged.get(key);
    // A launch knows more than the static read, so its wording and notes win.
    const best = !first || first.launches.length === 0 || outranks(finding, first) ? finding : first;
    merged.set(key, { ...best, launches: [...new Set([...(first?.launches ?? []), ...finding.launches])] });
  }
  return [...merged.values()].sort((a, b) => a.file.localeCompare(b.file) || a.line - b.line || a.column - b.column);
}

const SEVERITY_ORDER: readonly Severity[] = ["error", "warning", "advice"];

function outranks(finding: Finding, other: Finding): boolean {
  return SEVERITY_ORDER.indexOf(finding.severity) < SEVERITY_ORDER.indexOf(other.severity);
}
