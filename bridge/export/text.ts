// Users' names, strings and comments as C++ text that means nothing else.
import ts from "typescript";
import { ALL_TYPES } from "../../simulator/numeric/dtype";

const RESERVED = new Set([
  ...`alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t char32_t class
  co_await co_return co_yield compl concept const const_cast consteval constexpr constinit continue decltype default
  delete do double dynamic_cast else enum explicit export extern false float for friend goto if inline int long mutable
  namespace new noexcept not not_eq nullptr operator or or_eq private protected public register reinterpret_cast requires
  restrict return short signed sizeof static static_assert static_cast struct switch template this thread_local throw true
  try typedef typeid typename typeof union unsigned using virtual void volatile wchar_t while xor xor_eq
  main std host AscendC assert errno stdin stdout stderr linux unix size_t event_t pipe_t block_idx block_num g_coreType
  NULL EOF NAN INFINITY BUFSIZ GM_ADDR likely unlikely`.split(/\s+/),
  ...ALL_TYPES.map(({ name }) => name),
]);

const MACRO = /^(U?INT\d*_M(AX|IN)|(FLT|DBL|SIZE|ACL|ASCENDC?|PIPE|EVENT)_[A-Z\d_]*[A-Z\d]|M_(PI|E|LN2|SQRT2))$/;

/** The nearest name that C++ allows. It differs from `name` only if it must. */
export function identifier(name: string): string {
  const plain = name
    .replace(/^#/, "")
    .replace(/[^\w]/gu, (character) => `_u${character.codePointAt(0)!.toString(16)}`)
    .replace(/^(?=\d|__|_[A-Z]|$)/, "v");
  return RESERVED.has(plain) || MACRO.test(plain) ? `${plain}_` : plain;
}

const ESCAPES: Record<string, string> = { "\n": "\\n", "\t": "\\t", "\r": "\\r", '"': '\\"', "\\": "\\\\", "?": "\\?" };

export function stringLiteral(text: string): string {
  // Octal escapes have a fixed length, so a digit may follow one. "??" could start a trigraph.
  const escaped = text.replace(
    /["\\\p{C}\p{Zl}\p{Zp}]|(?<=\?)\?/gu,
    (character) =>
      ESCAPES[character] ??
      [...Buffer.from(character)].map((byte) => `\\${byte.toString(8).padStart(3, "0")}`).join(""),
  );
  return `"${escaped}"`;
}

/** `text` as `//` lines. One that ended in a backslash would swallow the next line of code. */
export function commentLines(text: string): string[] {
  return text.split(/\r\n|[\r\n\u2028\u2029]/).map((line) => {
    const safe = line.replace(/\p{Cc}/gu, " ").trimEnd();
    return `//${safe}${/(\\|\?\?\/)$/.test(safe) ? "." : ""}`;
  });
}

function converted(file: ts.SourceFile, ranges: ts.CommentRange[] = []): string[] {
  return ranges.flatMap(({ kind, pos, end }) => {
    const text = file.text.slice(pos + 2, end);
    if (kind === ts.SyntaxKind.SingleLineCommentTrivia) return commentLines(text);
    const body = text.slice(0, -2).replace(/^[ \t]*\*? ?/gm, " ");
    return commentLines(` ${body.trim()}`);
  });
}

export function commentsBefore(node: ts.Node): string[] {
  const file = node.getSourceFile();
  return converted(file, ts.getLeadingCommentRanges(file.text, node.pos));
}

/** `lines` with the comments above and beside `node`, and the blank line above it. */
export function withComments(node: ts.Node, lines: string[]): string[] {
  const file = node.getSourceFile();
  const beside = converted(file, ts.getTrailingCommentRanges(file.text, node.end));
  const hasGap = /\n[ \t\r]*\n/.test(file.text.slice(node.pos, node.getStart()));
  const body =
    beside.length === 1 && lines.length > 0 && !lines.at(-1)!.includes("//")
      ? [...lines.slice(0, -1), `${lines.at(-1)} ${beside[0]}`]
      : [...beside, ...lines];
  return [...(hasGap ? [""] : []), ...commentsBefore(node), ...body];
}

export function indented(lines: string[]): string[] {
  return lines.map((line) => line && `    ${line}`);
}

/** Groups of lines as a file, with one blank line between them. */
export function fileText(groups: string[][]): string {
  const text = groups.map((lines) => lines.join("\n")).join("\n\n");
  return `${text
    .replace(/\n{3,}/g, "\n\n")
    .replace(/([{:])\n\n/g, "$1\n")
    .trim()}\n`;
}
