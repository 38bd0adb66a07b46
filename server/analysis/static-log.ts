import type { Location, Site } from "../../simulator/machine/sites";
import { FindingLog, type Finding, type FindingDetails, type Message } from "../../simulator/rules/findings";
import type { Rule } from "../../simulator/rules/rule";

interface Report {
  rule: Rule;
  site: number | Location;
  message: Message;
  details: FindingDetails;
  confidence: Confidence;
}

/**
 * - "unlessCleared": the path rests on several unknown conditions, which may exclude each other. The finding counts
 *   only if the call is at fault on every path.
 * - "doubtful": it does not count.
 */
export type Confidence = "certain" | "unlessCleared" | "doubtful";

/** Holds findings back until the path that made them has proved sound. */
export class StaticLog extends FindingLog {
  /** How many findings were dropped as doubtful. */
  doubtedCount = 0;
  private readonly reports: Report[] = [];
  private readonly cleared = new Set<number>();

  constructor(
    private readonly allSites: readonly Site[],
    private readonly confidenceIn: (rule: Rule) => Confidence,
  ) {
    super(allSites);
  }

  get length(): number {
    return this.reports.length;
  }

  override report(rule: Rule, site: number | Location, message: Message, details: FindingDetails = {}): void {
    const confidence = this.confidenceIn(rule);
    if (confidence === "doubtful") this.doubtedCount++;
    else this.reports.push({ rule, site, message, details, confidence });
  }

  /** Makes one call at `site`, and notes it if no fault is found. */
  visit<Result>(site: number, call: () => Result): Result {
    const before = this.length + this.doubtedCount;
    const result = call();
    if (this.length + this.doubtedCount === before) this.cleared.add(site);
    return result;
  }

  /** Whether something that does not rest on an unknown was reported since the log had this length. */
  confirms(length: number): boolean {
    return this.reports.slice(length).some(({ message }) => isCertain(message));
  }

  truncate(length: number): void {
    this.reports.length = length;
  }

  /** Keeps what `run` reports only if it returns true. */
  tentatively(run: () => boolean): boolean {
    const { length } = this.reports;
    let keeps = false;
    try {
      return (keeps = run());
    } finally {
      if (!keeps) this.truncate(length);
    }
  }

  /** Gives the findings so far, and empties the log. */
  drain(): Finding[] {
    const log = new FindingLog(this.allSites);
    for (const { rule, site, message, details, confidence } of this.reports.splice(0)) {
      if ((typeof site === "number" && log.has(rule, site)) || !isCertain(message)) continue;
      if (confidence === "unlessCleared" && this.isCleared(site)) continue;
      const related = details.related?.filter((note) => this.allSites[note.site] && isCertain(note.message));
      log.report(rule, site, message, { ...details, related });
    }
    this.cleared.clear();
    return log.toFindings([]);
  }

  /** By place, since each instance of a C++ template has sites of its own. */
  private isCleared(site: Report["site"]): boolean {
    const { file, line, column, endColumn } = typeof site === "number" ? this.allSites[site] : site;
    return [...this.cleared].some((number) => {
      const other = this.allSites[number];
      return other.line === line && other.column === column && other.endColumn === endColumn && other.file === file;
    });
  }
}

/** The last line of defence: a finding that would have to quote an unknown rests on one. */
function isCertain(message: Message): boolean {
  try {
    return !/\bNaN\b/.test(typeof message === "string" ? message : message());
  } catch {
    return false;
  }
}
