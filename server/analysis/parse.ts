// Parses a file, and cuts out what does not parse. The parser's own recovery would guess, and a guess could be reported.
import ts from "typescript";
import type { Limits } from "../../simulator/limits";
import { checkNesting, tooDeep } from "../../simulator/loader/compile";
import type { SourceUnit } from "../../simulator/loader/sources";
import type { Location } from "../../simulator/machine/sites";

export interface ParsedUnit {
  unit: SourceUnit;
  /** It has the offsets of `unit.text`. Each cut is blank but for a semicolon. */
  file: ts.SourceFile;
  /** The text of each cut, by the offset at which its semicolon ends. */
  holes: ReadonlyMap<number, string>;
}

/** Lines, from the first to just before the second. */
type Lines = [start: number, end: number];

const CACHED_FILES = 32;
const MAX_CUTS_TRIED = 16;
const cache = new Map<string, Omit<ParsedUnit, "unit"> & { text: string }>();

/** Refuses code that is nested too deeply, as a run does. Translated code has had that check. */
export function parseWithin(limits: Limits, unit: SourceUnit): ParsedUnit {
  if (unit.origin) return parseUnit(unit);
  try {
    const parsed = parseUnit(unit);
    checkNesting(unit, parsed.file, limits);
    return parsed;
  } catch (thrown) {
    throw thrown instanceof RangeError ? tooDeep(startOf(unit.path), limits) : thrown;
  }
}

export function startOf(file: string): Location {
  return { file, line: 1, column: 1, endLine: 1, endColumn: 1 };
}

export function parseUnit(unit: SourceUnit): ParsedUnit {
  const { path, text } = unit;
  let parsed = cache.get(path);
  if (parsed?.text !== text) {
    const file = parse(text);
    parsed = { text, ...(firstError(file) === undefined ? { file, holes: new Map() } : repair(text)) };
  }
  cache.delete(path);
  cache.set(path, parsed);
  if (cache.size > CACHED_FILES) cache.delete(cache.keys().next().value!);
  return { unit, file: parsed.file, holes: parsed.holes };
}

function parse(text: string): ts.SourceFile {
  const options = { languageVersion: ts.ScriptTarget.ES2022, jsDocParsingMode: ts.JSDocParsingMode.ParseNone };
  return ts.createSourceFile("kernel.ts", text, options, true);
}

/** A line that ends in a dot is half typed, even though it parses together with the next one. */
function firstError(file: ts.SourceFile): number | undefined {
  const [diagnostic] = (file as unknown as { parseDiagnostics: ts.Diagnostic[] }).parseDiagnostics;
  const dot = withoutProse(file.text).search(/\.(?<=[A-Za-z_$)\]]\d*\??\.)[ \t]*\r?\n/);
  return dot < 0 ? diagnostic?.start : Math.min(dot, diagnostic?.start ?? dot);
}

const COMMENT_OR_STRING = /\/\/.*|\/\*[^]*?(?:\*\/|$)|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|`(?:\\[^]|[^`\\])*`/g;

/** Blanks comments, and strings but for one quote. */
function withoutProse(text: string): string {
  return text.replace(COMMENT_OR_STRING, (match) => (match[0] === "/" ? blank(match) : `"${blank(match.slice(1))}`));
}

function blank(text: string): string {
  return text.replace(/[^\r\n]/g, " ");
}

function linesOf(text: string): string[] {
  return text.split(/(?<=\n)/);
}

/** Top-level statements start in the first column, so each can be mended without regard to the others. */
function repair(text: string): Omit<ParsedUnit, "unit"> {
  const lines = linesOf(text);
  const code = linesOf(withoutProse(text));
  const starts = code.flatMap((line, index) => (index === 0 || /^(?!else\b)[\w$@]/.test(line) ? [index] : []));
  const holes = new Map<number, string>();
  let mended = "";
  for (const [index, start] of starts.entries()) {
    const [own, ownCode] = [lines, code].map((all) => all.slice(start, starts[index + 1]));
    const cut = findCut(own, ownCode);
    const repaired = cut ? withCut(own, cut) : own.join("");
    if (cut) {
      const offset = own.slice(0, cut[0]).join("").length;
      holes.set(mended.length + offset + 1, ownCode.slice(...cut).join(""));
    }
    mended += repaired;
  }
  const file = parse(mended);
  return firstError(file) === undefined ? { file, holes } : { file: parse(blank(text)), holes: new Map([[0, ""]]) };
}

function withCut(lines: string[], [start, end]: Lines): string {
  const hole = blank(lines.slice(start, end).join("")).replace(/^ /, ";");
  return lines.slice(0, start).join("") + hole + lines.slice(end).join("");
}

/** The smallest cut that we can find after which the lines parse; nothing if they do already. */
function findCut(lines: string[], code: string[]): Lines | undefined {
  const file = parse(lines.join(""));
  const error = firstError(file);
  if (error === undefined) return undefined;
  const filled = code.flatMap((line, index) => (line.trim() ? [index] : []));
  const errorLine = file.text.slice(0, error).split("\n").length - 1;
  const before = filled.filter((line) => line <= errorLine).reverse();
  const indent = (line: number): number => code[line].search(/\S/);
  const blockAt = (line: number): Lines => {
    const next = filled.find((other) => other > line && indent(other) <= indent(line)) ?? lines.length;
    const isClosed = next < lines.length && indent(next) === indent(line) && /^\s*[)}\]]/.test(code[next]);
    return [line, isClosed ? next + 1 : next];
  };
  const unclosed = filled.filter((line, index) => {
    const next = filled[index + 1];
    return /[{([]\s*$/.test(code[line]) && next !== undefined && blockAt(line)[1] === next;
  });
  const enclosing: number[] = [];
  for (const line of before)
    if (enclosing.length === 0 || indent(line) < indent(enclosing.at(-1)!)) enclosing.push(line);
  // A line that heads a block goes only with its block, which would otherwise run unconditionally.
  const cuts = [...before.slice(0, 2), ...unclosed, ...enclosing].slice(0, MAX_CUTS_TRIED).map(blockAt);
  const mends = (cut: Lines): boolean => firstError(parse(withCut(lines, cut))) === undefined;
  return cuts.sort((a, b) => a[1] - a[0] - (b[1] - b[0])).find(mends) ?? [0, lines.length];
}
