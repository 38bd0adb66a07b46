import { DEFAULT_LIMITS, type Limits } from "../../simulator/limits";
import { Sources } from "../../simulator/loader/sources";

/** The editor's view of the files: the text of open ones, and when each last changed. */
export class Files {
  limits: Limits = DEFAULT_LIMITS;
  /** Advances with each change. */
  clock = 0;
  private readonly open = new Map<string, string>();
  private readonly changedAt = new Map<string, number>();
  private allChangedAt = 0;

  get openPaths(): string[] {
    return [...this.open.keys()];
  }

  get unsaved(): Record<string, string> {
    return Object.fromEntries(this.open);
  }

  isOpen(path: string): boolean {
    return this.open.has(path);
  }

  sources(): Sources {
    return new Sources(this.unsaved, this.limits);
  }

  /** Undefined if it is missing, unreadable or too large. */
  read(path: string): string | undefined {
    try {
      return this.open.get(path) ?? new Sources({}, this.limits).read(path);
    } catch {
      return undefined;
    }
  }

  /** Undefined closes the file. */
  setText(path: string, text: string | undefined): void {
    if (text === undefined) this.open.delete(path);
    else this.open.set(path, text);
  }

  /** Without a path, everything has changed. */
  noteChange(path?: string): void {
    if (path === undefined) this.allChangedAt = ++this.clock;
    else this.changedAt.set(path, ++this.clock);
  }

  hasChangedSince(clock: number, paths: Iterable<string>): boolean {
    return this.allChangedAt > clock || [...paths].some((path) => (this.changedAt.get(path) ?? 0) > clock);
  }
}
