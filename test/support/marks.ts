// Fixtures draw each expected finding under its span:
//
//     DataCopy(xLocal, xGm, 20);
//   //^^^^^^^^^^^^^^^^^^^^^^^^^ copy-length: drops the last 8 B
//
// The text after the colon is optional, and must be part of the message. A mark that cannot start in the right column
// is written `// <^^^ rule`, and checks the line only.
import assert from "node:assert/strict";
import type { Finding } from "../../simulator/rules/findings";

const MARK = /^(\s*\/\/\s*)(<?)(\^+) ([a-z-]+)(?:: (.*?))?\s*$/;

export function readMarks(source: string) {
  let codeLine = 0;
  return source.split("\n").flatMap((text, index) => {
    const match = MARK.exec(text);
    if (!match) codeLine = index + 1;
    if (!match) return [];
    const [, indent, lineOnly, carets, rule, message = ""] = match;
    const span = lineOnly ? undefined : { column: indent.length + 1, endColumn: indent.length + 1 + carets.length };
    return [{ line: codeLine, span, rule, message }];
  });
}

/** Compares the whole set, so that every fixture also guards against false alarms. Unmarked advice is let through. */
export function assertMarks(source: string, findings: readonly Finding[]) {
  const left = new Set(findings);
  const missed = readMarks(source).filter(({ line, span, rule, message }) => {
    const found = [...left].find(
      (finding) =>
        finding.rule === rule &&
        finding.line === line &&
        finding.message.includes(message) &&
        (!span || (finding.column === span.column && (finding.endLine > line || finding.endColumn === span.endColumn))),
    );
    return !(found && left.delete(found));
  });
  const spurious = [...left].filter(({ severity }) => severity !== "advice");
  assert.deepEqual(
    {
      missed: missed.map(
        ({ line, span, rule, message }) => `${line}:${span?.column}-${span?.endColumn} ${rule}: ${message}`,
      ),
      spurious: spurious.map(
        ({ line, column, endColumn, rule, message }) => `${line}:${column}-${endColumn} ${rule}: ${message}`,
      ),
    },
    { missed: [], spurious: [] },
  );
}
