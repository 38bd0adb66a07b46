import type { Token } from "../preprocess/tokens";
import type { Node } from "../syntax/node";

/** A comment as lines of TypeScript. A C++ line comment may go on after a backslash, and a block may lack its end. */
function linesOf(comment: string): string[] {
  const lines = comment
    .replace(/[\uE000-\uE002\u2028\u2029]/g, " ")
    .split(/\r\n|\r|\n/)
    .map((line) => line.trim());
  if (comment.startsWith("//") || !comment.endsWith("*/"))
    return lines.map((line) => (line.startsWith("//") ? line : `// ${line}`));
  return lines.map((line, index) => (index > 0 ? ` ${line}`.trimEnd() : line));
}

/** The comments before and among `tokens`, and a blank line if the source has one there. */
export function commentsOf(tokens: readonly Token[]): string[] {
  const comments = tokens.flatMap(({ commentsBefore = [], commentAfter }) =>
    commentAfter ? [...commentsBefore, commentAfter] : commentsBefore,
  );
  return [...(tokens[0]?.blankBefore ? [""] : []), ...comments.flatMap(linesOf)];
}

/** `lines` with the comments of the source that they were made from. */
export function commented(tokens: readonly Token[], lines: readonly string[]): string[] {
  const last = tokens.at(-1);
  const trailing = last?.commentAfter ? linesOf(last.commentAfter) : [];
  if (trailing.length !== 1 || lines.length === 0) return [...commentsOf(tokens), ...lines];
  const above = commentsOf([...tokens.slice(0, -1), { ...last!, commentAfter: undefined }]);
  return [...above, ...lines.slice(0, -1), `${lines.at(-1)} ${trailing[0]}`];
}

/** The comments above a declaration and its `template <…>` or `extern "C"`, and those in its head up to `body`. */
export function commentsAbove(node: Node, body: Node | undefined): string[] {
  let start = node.first;
  while (start > 0 && ![";", "{", "}", ":"].includes(node.source[start - 1].text)) start--;
  return commentsOf(node.source.slice(start, body ? body.first : node.last + 1)).filter(Boolean);
}
