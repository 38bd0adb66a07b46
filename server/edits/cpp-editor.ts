// Finds calls and statements in C++ as it is written. The preprocessor's output would not say where to edit.
import { tokenize } from "../../bridge/preprocess/lexer";
import { closerOf, type Token } from "../../bridge/preprocess/tokens";
import type { Location } from "../../simulator/machine/sites";
import type { Replacement } from "./script-editor";

/** Indices of tokens, both included. */
export interface Run {
  first: number;
  last: number;
}

export interface CppCall extends Run {
  /** The called name, which template arguments may follow. */
  name: number;
  args: Run[];
}

const OPENERS = ["(", "[", "{"];
/** After one of these, a place in the statement does not run exactly once with it. */
const CONTROL = /^(if|else|for|while|do|switch|case|default|#|\?|&&|\|\||ASCEND_IS_AI[CV])$/;

export class CppEditor {
  readonly replacements: Replacement[] = [];
  readonly tokens: Token[];
  private readonly lineStarts: number[];
  private readonly newline: string;

  constructor(readonly text: string) {
    this.tokens = tokenize("", text);
    this.lineStarts = [0, ...[...text.matchAll(/\r\n|\n|\r/g)].map((end) => end.index + end[0].length)];
    this.newline = text.includes("\r\n") ? "\r\n" : "\n";
  }

  /** The qualified name is right with or without a using directive, but the file's own habit reads better. */
  api(name: string): string {
    return /^using\s+namespace\s+AscendC\s*;/m.test(this.text) ? name : `AscendC::${name}`;
  }

  word(index: number): string {
    return this.tokens[index]?.text ?? "";
  }

  textOf({ first, last }: Run): string {
    return this.text.slice(this.startOf(first), this.endOf(last));
  }

  tokenAt({ line, column }: Location): number {
    return this.tokens.findIndex((token) => token.line === line && token.column === column);
  }

  /** The call that a finding sits on. A macro is none: what it stands for may be several statements. */
  callAt(location: Location): CppCall | undefined {
    const { tokens } = this;
    const first = this.tokenAt(location);
    const last = tokens.findIndex(
      ({ endLine, endColumn }) => endLine === location.endLine && endColumn === location.endColumn,
    );
    if (first < 0 || this.word(last) !== ")") return undefined;
    const open = tokens.findLastIndex(
      ({ text }, i) => i < last && i > first && text === "(" && closerOf(tokens, i) === last,
    );
    let name = open - 1;
    for (let depth = 0; name > first && (depth > 0 || /^>>?$/.test(this.word(name))); name--) {
      if (/^>>?$/.test(this.word(name))) depth += this.word(name).length;
      else if (this.word(name) === "<") depth--;
    }
    if (tokens[name]?.kind !== "name" || !/[a-z]/.test(this.word(name))) return undefined;
    return { first, last, name, args: this.split({ first: open + 1, last: last - 1 }, ",") };
  }

  /** The statements of the innermost block around a token. One with a block of its own ends with that block. */
  statementsAround(index: number): Run[] {
    const { tokens } = this;
    const open = tokens.findLastIndex(({ text }, i) => i < index && text === "{" && closerOf(tokens, i) > index);
    const statements: Run[] = [];
    for (let first = open + 1, at = first, end = open < 0 ? 0 : closerOf(tokens, open); at < end; at++) {
      if (this.word(at) === "#" && at === first) {
        while (at + 1 < end && !tokens[at + 1].startsLine) at++;
        first = at + 1;
        continue;
      }
      if (OPENERS.includes(this.word(at))) at = closerOf(tokens, at);
      const next = this.word(at + 1);
      // A brace that an operator or a semicolon follows closes a list of values.
      const endsBlock = this.word(at) === "}" && (tokens[at + 1]?.kind !== "punctuation" || "{}#".includes(next));
      if (!(this.word(at) === ";" || endsBlock) || next === "else") continue;
      statements.push({ first, last: at });
      first = at + 1;
    }
    return statements;
  }

  replace({ first, last }: Run, text: string): void {
    this.replacements.push({ start: this.startOf(first), end: this.endOf(last), text });
  }

  /** Puts statements before a call. It gives false if they would not run once for each time that the call does. */
  precede(call: Run, lines: readonly string[]): boolean {
    const statement = this.statementsAround(call.first).find(({ last }) => last >= call.last);
    if (!statement) return false;
    const before = this.tokens.slice(statement.first, call.first);
    if (!before.some(({ text }) => CONTROL.test(text))) {
      const { commentsBefore = [], startsLine } = this.tokens[statement.first];
      const own = this.startOf(statement.first);
      // A comment above the statement, such as ascendc-ignore, stays with it.
      const start = commentsBefore.length > 0 ? this.text.lastIndexOf(commentsBefore.at(-1)!, own) : own;
      const gap = startsLine ? this.newline + this.indentOf(statement.first) : " ";
      this.replacements.push({ start, end: start, text: lines.map((line) => line + gap).join("") });
      return true;
    }
    const standsAlone =
      /^(\)|else|do|:|ASCEND_IS_AI[CV])$/.test(this.word(call.first - 1)) && this.word(call.last + 1) === ";";
    if (!standsAlone || before.some(({ text }) => text === "?" || text === "#")) return false;
    this.replace({ first: call.first, last: call.last + 1 }, `{ ${lines.join(" ")} ${this.textOf(call)}; }`);
    return true;
  }

  insertAfter({ first, last }: Run, line: string): void {
    const { commentAfter } = this.tokens[last];
    const comment = commentAfter ? this.text.indexOf(commentAfter, this.endOf(last)) : -1;
    const end = comment < 0 ? this.endOf(last) : comment + commentAfter!.length;
    this.replacements.push({ start: end, end, text: this.newline + this.indentOf(first) + line });
  }

  private split({ first, last }: Run, separator: string): Run[] {
    const parts: Run[] = [];
    for (let start = first, at = first; at <= last; at++) {
      if (OPENERS.includes(this.word(at))) at = closerOf(this.tokens, at);
      if (at < last && this.word(at + 1) !== separator) continue;
      parts.push({ first: start, last: at });
      start = ++at + 1;
    }
    return parts;
  }

  private startOf(index: number): number {
    return this.lineStarts[this.tokens[index].line - 1] + this.tokens[index].column - 1;
  }

  private endOf(index: number): number {
    return this.lineStarts[this.tokens[index].endLine - 1] + this.tokens[index].endColumn - 1;
  }

  private indentOf(index: number): string {
    return /^[ \t]*/.exec(this.text.slice(this.lineStarts[this.tokens[index].line - 1]))![0];
  }
}
