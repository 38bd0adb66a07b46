// Gathers the translated module. Code is plain text in which marks enclose the spans that have an origin.
import type { SourceFault } from "../../simulator/loader/compiled-module";
import type { Location } from "../../simulator/machine/sites";
import { exportedValue } from "../api/signatures";
import { UNKNOWN_NAME } from "./expr";

const MARKS = /\uE000(\d+)\uE001|\uE002/g;
const LINE_WIDTH = 120;

const RESERVED = new Set(
  `arguments await debugger eval export exports extends finally function implements import in instanceof interface let null
  package require super typeof var with yield undefined NaN Infinity Math Number Array Object Boolean BigInt Record Required
  any number string boolean symbol object never unknown constructor prototype __proto__ ${UNKNOWN_NAME}`.split(/\s+/),
);

export function isReserved(name: string): boolean {
  return RESERVED.has(name);
}

export function withoutMarks(code: string): string {
  return code.replace(MARKS, "");
}

export function indent(lines: readonly string[]): string[] {
  return lines.flatMap((line) => line.split("\n")).map((line) => line && `  ${line}`);
}

export function braced(head: string, lines: readonly string[]): string {
  const open = head ? `${head} {` : "{";
  return lines.length === 0 ? `${open}}` : [open, ...indent(lines), "}"].join("\n");
}

/** `head(items)`, with an item on each line if one line would be too long. */
export function listed(head: string, items: readonly string[]): string {
  const line = `${head}(${items.join(", ")})`;
  return withoutMarks(line).length < LINE_WIDTH - 12
    ? line
    : [`${head}(`, ...indent(items.map((item) => `${item},`)), ")"].join("\n");
}

/** Where a top-level item goes. A constant that needs a class, and every constant after it, comes late. */
export type Section = "constants" | "classes" | "late" | "functions" | "kernels";
const SECTIONS: readonly Section[] = ["constants", "classes", "late", "functions", "kernels"];

export interface Span {
  start: number;
  end: number;
  location: Location;
  fault?: SourceFault;
}

export class Output {
  /** Every top-level name, imported or declared. */
  readonly names = new Set<string>();
  private readonly imports = new Set<string>();
  private readonly items: { name: string; section: Section; text(): string }[] = [];
  private readonly origins: Omit<Span, "start" | "end">[] = [];

  /** The name of an export of "ascendc". */
  use(name: string): string {
    this.imports.add(name);
    this.names.add(name);
    return name;
  }

  /** A top-level name that is `wanted`, or else close to it. */
  claim(wanted: string, suffix = ""): string {
    const isFree = (name: string): boolean =>
      !this.names.has(name) && !isReserved(name) && exportedValue(name) === undefined && !this.isApiType(name);
    const name = freeName(wanted, suffix, isFree);
    this.names.add(name);
    return name;
  }

  constructor(private readonly isApiType: (name: string) => boolean) {}

  add(name: string, section: Section, text: () => string): void {
    const isLate = section === "constants" && this.items.some((item) => item.section === "late");
    this.items.push({ name, section: isLate ? "late" : section, text });
  }

  mark(code: string, location: Location, fault?: SourceFault): string {
    return `\uE000${this.origins.push({ location, fault }) - 1}\uE001${code}\uE002`;
  }

  /** The module with only what its kernels reach. Spans are in the order in which they end, so inner ones come first. */
  finish(header: readonly string[]): { text: string; spans: Span[] } {
    const reached = new Set<string>();
    const texts = new Map<string, string>();
    const byName = new Map(this.items.map((item) => [item.name, item]));
    for (const { name, section } of this.items) if (section === "kernels") reached.add(name);
    for (const name of reached) {
      const text = byName.get(name)?.text();
      if (text === undefined) continue;
      texts.set(name, text);
      for (const word of wordsOf(text)) reached.add(word);
    }
    const sections = SECTIONS.map((section) => {
      const parts = this.items
        .filter((item) => item.section === section && texts.has(item.name))
        .map(({ name }) => texts.get(name)!);
      return parts.join(section === "constants" || section === "late" ? "\n" : "\n\n");
    });
    const imports = importStatement([...this.imports].filter((name) => reached.has(name)));
    const unknown = reached.has(UNKNOWN_NAME) ? `declare const ${UNKNOWN_NAME}: any;` : "";
    return this.takeMarks(`${[[...header, imports].join("\n"), unknown, ...sections].filter(Boolean).join("\n\n")}\n`);
  }

  private takeMarks(marked: string): { text: string; spans: Span[] } {
    const spans: Span[] = [];
    const open: { start: number; origin: number }[] = [];
    let removed = 0;
    const text = marked.replace(MARKS, (mark: string, origin: string | undefined, at: number) => {
      if (origin) open.push({ start: at - removed, origin: Number(origin) });
      else {
        const { start, origin } = open.pop()!;
        spans.push({ start, end: at - removed, ...this.origins[origin] });
      }
      removed += mark.length;
      return "";
    });
    return { text, spans };
  }
}

export function freeName(wanted: string, suffix: string, isFree: (name: string) => boolean): string {
  const clean = (text: string): string => text.replace(/[^\p{L}\p{Nd}_$]+/gu, "_");
  const plain = clean(wanted);
  if (isFree(plain)) return plain;
  const stem = suffix ? `${plain}_${clean(suffix).slice(0, 32).replace(/^_|_$/g, "")}` : `${plain}_`;
  for (let count = 1; ; count++) {
    const name = count === 1 ? stem : `${stem}${/\d$/.test(stem) ? "_" : ""}${count}`;
    if (isFree(name)) return name;
  }
}

/** The names that code uses, leaving out members, strings and comments. */
function wordsOf(code: string): string[] {
  return [
    ...withoutMarks(code).matchAll(
      /"(?:[^"\\\n]|\\.)*"|\/\/.*|\/\*[^]*?\*\/|(?<!\.\.)\.\s*[\p{L}_$][\p{L}\d_$]*|([\p{L}_$][\p{L}\p{Nd}_$]*)/gu,
    ),
  ].flatMap((match) => match[1] ?? []);
}

export function importStatement(names: readonly string[]): string {
  const items = [...new Set(names)].sort().map((name) => (exportedValue(name) === undefined ? `type ${name}` : name));
  const line = `import { ${items.join(", ")} } from "ascendc";`;
  if (line.length <= LINE_WIDTH) return line;
  const rows = [""];
  for (const item of items) {
    if (rows[rows.length - 1].length + item.length + 3 > LINE_WIDTH) rows.push("");
    rows[rows.length - 1] += ` ${item},`;
  }
  return ["import {", ...rows.map((row) => ` ${row}`), '} from "ascendc";'].join("\n");
}
