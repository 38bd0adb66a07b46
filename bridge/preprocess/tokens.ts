import type { Location } from "../../simulator/machine/sites";

export type TokenKind = "name" | "number" | "string" | "character" | "punctuation";

/** A token from a macro's body carries the place where the macro was used; an argument keeps its own. */
export interface Token extends Location {
  kind: TokenKind;
  text: string;
  startsLine: boolean;
  spaceBefore: boolean;
  blankBefore?: boolean;
  commentsBefore?: string[];
  /** The comment that follows it on its line. */
  commentAfter?: string;
  /** The macros whose expansion made it, which it cannot invoke again. */
  hidden?: ReadonlySet<string>;
}

export function spanOf(first: Location, last: Location = first): Location {
  const { file, line, column } = first;
  const follows = last.file === file && (last.endLine - first.endLine || last.endColumn - first.endColumn) >= 0;
  const { endLine, endColumn } = follows ? last : first;
  return { file, line, column, endLine, endColumn };
}

export function startOfFile(file: string): Location {
  return { file, line: 1, column: 1, endLine: 1, endColumn: 1 };
}

export function spell(tokens: readonly Token[]): string {
  return tokens.map(({ text, spaceBefore }, index) => (index > 0 && spaceBefore ? ` ${text}` : text)).join("");
}

const CLOSERS: Record<string, string> = { "(": ")", "[": "]", "{": "}" };

/** The index of the bracket that closes the one at `open`, or the number of tokens if none does. */
export function closerOf(tokens: readonly Token[], open: number): number {
  const opener = tokens[open].text;
  const closer = CLOSERS[opener];
  for (let index = open, depth = 0; index < tokens.length; index++) {
    if (tokens[index].text === opener) depth++;
    else if (tokens[index].text === closer && --depth === 0) return index;
  }
  return tokens.length;
}

/** Stands where `__attribute__` packs or aligns something. */
export const LAYOUT_ATTRIBUTE = "_Pragma_attribute";
