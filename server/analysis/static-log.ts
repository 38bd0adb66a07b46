import type { Location, Site } from "../../simulator/machine/sites";
import { FindingLog, type Finding, type FindingDetails, type Message } from "../../simulator/rules/findings";
import type { Rule } from "../../simulator/rules/rule";

interface Report {
  rule: Rule;
  site: number | Location;
  message: Message;
  details: FindingDetails;
}

/** Holds findings back until the path that made them has proved sound. */
export class StaticLog extends FindingLog {
  /** How many findings were dropped because `isDoubtful` said so. */
  doubtedCount = 0;
  private readonly reports: Report[] = [];

  constructor(
    private readonly allSites: readonly Site[],
    private readonly isDoubtful: (rule: Rule) => boolean,
  ) {
    super(allSites);
  }

  get length(): number {
    return this.reports.length;
  }

  override report(rule: Rule, site: number | Location, message: Message, details: FindingDetails = {}): void {
    if (this.isDoubtful(rule)) this.doubtedCount++;
    else this.reports.push({ rule, site, message, details });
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
    for (const { rule, site, message, details } of this.reports.splice(0)) {
      if ((typeof site === "number" && log.has(rule, site)) || !isCertain(message)) continue;
      const related = details.related?.filter((note) => this.allSites[note.site] && isCertain(note.message));
      log.report(rule, site, message, { ...details, related });
    }
    return log.toFindings([]);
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
