// Spells tokens for the grammar. It knows neither the vendor's keywords nor which names are types, so each token is
// given a spelling that can be read only one way. Nodes take their text from the tokens, and never see these.
import { closerOf, type Token } from "../preprocess/tokens";

export const ON_CHIP_SPACES = [
  "__ubuf__",
  "__cbuf__",
  "__ca__",
  "__cb__",
  "__cc__",
  "__fbuf__",
  "__biasbuf__",
  "__local_mem__",
  "__ssbuf__",
];
const FUNCTION_MARKS = [
  "__aicore__",
  "__global__",
  "__vector__",
  "__cube__",
  "__mix__",
  "__host_aicore__",
  "__simd_vf__",
  "__simt_vf__",
  "__simd_callee__",
  "__simt_callee__",
  "__BLOCK_LOCAL__",
];

const RESPELLED = new Map<string, string>([
  ...["__gm__", ...ON_CHIP_SPACES].map((word) => [word, "volatile"] as const),
  ...FUNCTION_MARKS.map((word) => [word, "inline"] as const),
]);

const BEFORE_BODY = new Set([")", "}", "const", "noexcept", "override"]);
const BEFORE_AMBIGUOUS_OPERAND = new Set(["(", "-", "+", "*", "&"]);
const BEFORE_CAST = new Set(["return", "case", "else"]);
const STARTS_TYPE = /^(void|bool|char|short|int|long|signed|unsigned|float|double|\w+_t)$/;
const LONGEST_TEMPLATE_ARGUMENTS = 600;

export interface NameHints {
  /** Names that are declared as types somewhere. */
  types: ReadonlySet<string>;
  /** Names that are declared as templates somewhere. */
  templates: ReadonlySet<string>;
}

/** One spelling for each token. With `skipsBodies`, function bodies are left empty, to be parsed if they are needed. */
export function spellForGrammar(tokens: readonly Token[], hints: NameHints, skipsBodies: boolean): string[] {
  const words = tokens.map(({ kind, text }) => {
    if (kind === "string") return '""';
    if (kind === "character" || kind === "number") return "0";
    if (kind !== "name") return /^[!-~]+$/.test(text) && !/^["'#\\]/.test(text) ? text : "@";
    return text.startsWith("_Pragma_") ? "" : (RESPELLED.get(text) ?? text.replace(/[^\w]/g, "_"));
  });
  const blank = (from: number, to: number): number => (words.fill("", from, to + 1), to);
  const textAt = (index: number): string => tokens[index]?.text ?? "";
  for (let index = 0; index < tokens.length; index++) {
    const [before, text, after] = [textAt(index - 1), textAt(index), textAt(index + 1)];
    if (text === "{" && skipsBodies && BEFORE_BODY.has(before)) index = blank(index + 1, closerOf(tokens, index) - 1);
    else if (text === "__mix__" && after === "(") index = blank(index + 1, closerOf(tokens, index + 1));
    else if (before === "operator" && /^(\[\]|\(\))$/.test(text + after)) words.splice(index++, 2, "", text + after);
    else if (text === "[" && after === "[") index = blank(index, closerOf(tokens, index));
    else if (text === "[" && after === "aicore") index = blank(index, closerOf(tokens, index));
    else if (text === "template" && [".", "->", "::"].includes(before)) words[index] = "";
    else if (text === "<" && tokens[index - 1]?.kind === "name" && before !== "operator") {
      const isKnown = hints.templates.has(before) || before === "template" || before.endsWith("_cast");
      const close = closingAngle(tokens, index, isKnown);
      const selector = textAt(index - (textAt(index - 2) === "template" ? 3 : 2));
      const isMember = selector === "." || selector === "->";
      // "<=" binds as "<" does, and cannot open template arguments.
      if (close < 0 || (isMember && textAt(close + 1) !== "(")) words[index] = "<=";
      else if (isMember) words[index - 1] = `template ${words[index - 1]}`;
      // With a qualifier, `Op<A<(B)1>> op;` cannot be a chain of comparisons.
      else if (
        /^[;{}]$/.test(selector) &&
        tokens[close + 1]?.kind === "name" &&
        textAt(close + 2) === ";" &&
        before !== "template"
      )
        words[index - 1] = `volatile ${words[index - 1]}`;
    } else if (text === "(" && !skipsBodies && assignsToCall(tokens, index)) {
      words[index - 1] = `( ( ${words[index - 1]} ) )`;
    } else if (text === "(" && (tokens[index - 1]?.kind !== "name" || BEFORE_CAST.has(before))) {
      if (isCast(tokens, index, hints)) words[index] = "( const";
      else if (isOperand(tokens, index, hints)) [words[index], words[closerOf(tokens, index)]] = ["( (", ") )"];
    }
  }
  return words;
}

/** Whether the parenthesis at `open` holds a type name, and is followed by what could also be a binary operator. */
function isCast(tokens: readonly Token[], open: number, hints: NameHints): boolean {
  let index = open + 1;
  while (tokens[index]?.kind === "name" && tokens[index + 1]?.text === "::") index += 2;
  if (tokens[index + 1]?.text !== ")" || !hints.types.has(tokens[index].text)) return false;
  return BEFORE_AMBIGUOUS_OPERAND.has(tokens[index + 2]?.text) && tokens[open - 1]?.text !== ">";
}

/** Whether `(name) - x` or `(name * (y)) - x` starts at `open`, and the name is no type's. In two pairs of parentheses it cannot be a cast. */
function isOperand(tokens: readonly Token[], open: number, hints: NameHints): boolean {
  const [before, , name, second] = [-1, 0, 1, 2].map((offset) => tokens[open + offset]);
  const isValue = name?.kind === "name" && !hints.types.has(name.text) && !STARTS_TYPE.test(name.text);
  if (!isValue || !/^[)*&[]$/.test(second?.text) || /^[>\]]+$/.test(before?.text)) return false;
  const close = closerOf(tokens, open);
  return /^[-+*&]$/.test(tokens[close + 1]?.text) && !/^([*&]|const)$/.test(tokens[close - 1].text);
}

/** `tensor(i) = 0;` would be read as the declaration of an `i` whose type is `tensor`. */
function assignsToCall(tokens: readonly Token[], open: number): boolean {
  const startsStatement = tokens[open - 1]?.kind === "name" && /^([;{}):]|else)$/.test(tokens[open - 2]?.text);
  return startsStatement && tokens[closerOf(tokens, open) + 1]?.text === "=";
}

/** The token that closes the template arguments that `open` starts, or -1 if it is a comparison. */
export function closingAngle(tokens: readonly Token[], open: number, isKnownTemplate: boolean): number {
  const end = Math.min(tokens.length, open + LONGEST_TEMPLATE_ARGUMENTS);
  for (let index = open + 1, depth = 1, brackets = 0; index < end; index++) {
    const { text } = tokens[index];
    if (text === ";") return -1;
    if (text === "(" || text === "[" || text === "{") brackets++;
    else if (text === ")" || text === "]" || text === "}") {
      if (--brackets < 0) return -1;
    } else if (brackets > 0) continue;
    else if (!isKnownTemplate && ["&&", "||", "?", "="].includes(text)) return -1;
    else if (text === "<" && tokens[index - 1].kind === "name") depth++;
    else if ((text === ">" || text === ">>") && (depth -= text.length) <= 0) return index;
  }
  return -1;
}

/** Finds the names that `tokens` declare as types or templates. */
export function gatherHints(tokens: readonly Token[], known: NameHints): NameHints {
  const [types, templates] = [new Set(known.types), new Set(known.templates)];
  let inTypedef = false;
  tokens.forEach(({ text }, index) => {
    const [next, afterNext] = [tokens[index + 1], tokens[index + 2]?.text];
    if (/^DTYPE_/.test(text)) types.add(text);
    if (/^(class|struct|enum|typename|using)$/.test(text) && next?.kind === "name" && afterNext !== "::")
      types.add(next.text);
    if (text === "typedef") inTypedef = true;
    if (inTypedef && next?.text === ";") types.add(text);
    if (text === ";") inTypedef = false;
    if (text !== "template" || next?.text !== "<") return;
    const start = closingAngle(tokens, index + 1, true);
    const head = start < 0 ? [] : tokens.slice(start + 1, start + 40);
    const end = head.findIndex((token) => ["(", "{", "=", ":", ";"].includes(token.text));
    if (head[end - 1]?.kind === "name") templates.add(head[end - 1].text);
  });
  return { types, templates };
}
