import type { Token, TokenKind } from "./tokens";

const SPLICE = String.raw`\\[ \t]*\r?\n`;

/** In the order of the groups of `PATTERN`. */
const KINDS = ["newline", "space", "comment", "string", "character", "number", "name", "punctuation"] as const;

const PATTERN = new RegExp(
  [
    String.raw`\r\n|\n|\r`,
    String.raw`[^\S\r\n]+|${SPLICE}`,
    String.raw`//(?:${SPLICE}|[^\r\n])*|/\*[^]*?(?:\*/|$)`,
    String.raw`R"(?<mark>[^\s()\\]{0,16})\([^]*?(?:\)\k<mark>"|$)|"(?:[^"\\\r\n]|\\\r\n|\\[^])*"`,
    String.raw`'(?:[^'\\\r\n]|\\.){1,8}'`,
    String.raw`\.?\d(?:[eEpP][+-]|'(?=\w)|[\w.])*`,
    String.raw`[\p{L}_$][\p{L}\p{N}_$]*`,
    String.raw`<<<|\.\.\.|<<=|>>=|->|::|##|\+\+|--|<<|>>|&&|\|\||[-+*/%&|^<>=!]=|[^]`,
  ]
    .map((source, index) => `(?<${KINDS[index]}>${source})`)
    .join("|"),
  "uy",
);

const ALTERNATIVE_SPELLINGS = new Map(Object.entries({ and: "&&", or: "||", not: "!", xor: "^", not_eq: "!=" }));

/** Any text gives tokens. Comments are attached to the token that they precede or follow. */
export function tokenize(file: string, source: string): Token[] {
  const text = source.replace(/^\uFEFF/, "");
  const tokens: Token[] = [];
  let [line, lineStart, newlines] = [1, 0, 1];
  let spaceBefore = false;
  let blankBefore = false;
  let commentsBefore: string[] | undefined;
  let startsLine = true;
  PATTERN.lastIndex = 0;
  for (let match = PATTERN.exec(text); match; match = PATTERN.exec(text)) {
    const groups = match.groups!;
    const kind = KINDS.find((candidate) => groups[candidate] !== undefined)!;
    const [word, firstLine, column] = [match[0], line, match.index - lineStart + 1];
    if (kind !== "name" && kind !== "punctuation") {
      for (const end of word.matchAll(/\r\n|\n|\r/g))
        [line, lineStart] = [line + 1, match.index + end.index + end[0].length];
    }
    if (kind === "newline") {
      startsLine = true;
      if (++newlines > 1 && !commentsBefore) blankBefore = true;
    } else if (kind === "comment") {
      const previous = startsLine ? undefined : tokens[tokens.length - 1];
      if (previous) previous.commentAfter = previous.commentAfter ? `${previous.commentAfter} ${word}` : word;
      else (commentsBefore ??= []).push(word);
    } else if (kind !== "space") {
      const operator = kind === "name" ? ALTERNATIVE_SPELLINGS.get(word) : undefined;
      tokens.push({
        kind: operator ? "punctuation" : (kind satisfies TokenKind),
        text: operator ?? word,
        file,
        line: firstLine,
        column,
        endLine: line,
        endColumn: match.index + word.length - lineStart + 1,
        startsLine,
        spaceBefore,
        blankBefore,
        commentsBefore,
      });
      [startsLine, spaceBefore, blankBefore, commentsBefore, newlines] = [false, false, false, undefined, 0];
      continue;
    }
    spaceBefore = true;
  }
  return tokens;
}
