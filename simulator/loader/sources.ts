import { readFileSync, realpathSync, statSync } from "node:fs";
import { dirname, resolve, sep } from "node:path";
import { LimitReached, type Limits } from "../limits";
import type { Location } from "../machine/sites";
import { t } from "../text";

/** TypeScript text to analyse or run. It may have been translated from another language. */
export interface SourceUnit {
  path: string;
  text: string;
  /** For translated text: where the span of `text` between two offsets came from. */
  origin?(start: number, end: number): Location;
  /** For translated text: the rules that a comment silences at a place of origin. */
  ignoredRulesAt?(location: Location): string[];
}

/** Gives source files as text: the editor's unsaved version if there is one, or else the file on disk. */
export class Sources {
  /** Every path that was asked for, found or not. A change to any of them outdates the result. */
  readonly consulted = new Set<string>();

  constructor(
    private readonly unsaved: Readonly<Record<string, string>>,
    readonly limits: Limits,
  ) {}

  read(path: string): string | undefined {
    this.consulted.add(path);
    const text: string | undefined = this.unsaved[path];
    const stats = text === undefined ? statOf(path) : undefined;
    if (text === undefined && !stats?.isFile()) return undefined;
    if ((stats?.size ?? text.length) > this.limits.sourceKilobytes * 1024) {
      throw new LimitReached("sourceKilobytes", t("{0} is too large.", path), this.limits);
    }
    // An editor ends a line at a bare carriage return too.
    return (text ?? decodeSource(readFileSync(path))).replace(/\r(?!\n)/g, "\n");
  }

  /** The file that a relative import names, by TypeScript's rules. */
  resolveImport(specifier: string, importer: string): string | undefined {
    const base = resolve(dirname(importer), specifier);
    const candidates = [`${base}.ts`, base.replace(/\.js$/, ".ts"), base, resolve(base, "index.ts")];
    return this.find(candidates, dirname(importer));
  }

  /** The first of `candidates` that exists, for a file in `folder` that names it. */
  find(candidates: readonly string[], folder: string): string | undefined {
    const found = candidates.find((candidate) => this.read(candidate) !== undefined);
    if (found === undefined || found in this.unsaved) return found;
    const path = spelledAsOnDisk(found, folder);
    this.consulted.add(path);
    return path;
  }
}

/**
 * Windows and macOS find a file under any letter case, but the editor knows it by the one on disk. The part shared with
 * `folder` is the editor's own spelling already.
 */
function spelledAsOnDisk(path: string, folder: string): string {
  const [names, known] = [path.split(sep), folder.split(sep)];
  const firstOwn = names.findIndex((name, index) => name !== known[index]);
  try {
    const real = realpathSync.native(path).split(sep);
    const respell = (name: string, index: number): string => {
      const onDisk = real.at(index - names.length);
      return index >= firstOwn && onDisk?.toLowerCase() === name.toLowerCase() ? onDisk : name;
    };
    return names.map(respell).join(sep);
  } catch {
    return path;
  }
}

function statOf(path: string): ReturnType<typeof statSync> {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

export function isRelativeImport(specifier: string): boolean {
  return /^\.\.?(\/|$)/.test(specifier);
}

/** Decodes UTF-8, UTF-16 or, failing those, GBK. A byte-order mark is dropped, so that it shifts no column. */
export function decodeSource(bytes: Uint8Array): string {
  const utf16 = utf16ByteOrder(bytes);
  if (utf16) return new TextDecoder(utf16).decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("gb18030").decode(bytes);
  }
}

function utf16ByteOrder(bytes: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  // With no mark: source starts with ASCII, and no other encoding of it has zero bytes.
  if (bytes[0] !== 0 && bytes[1] === 0) return "utf-16le";
  return bytes[0] === 0 && bytes[1] > 0 ? "utf-16be" : undefined;
}
