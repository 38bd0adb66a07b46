import type TypeScript from "typescript";

/** Each span is a start, a length and a class. */
const SPAN_SIZE = 3;

/**
 * TypeScript's semantic colours are painted over a grammar's, and to it the API's names are like any others. So its
 * spans are dropped for the names that a file imports from `moduleName`, and for their members.
 */
export function withoutImportedNames(
  typescript: typeof TypeScript,
  file: TypeScript.SourceFile,
  moduleName: string,
  spans: number[],
): number[] {
  const names = new Set(
    file.statements.filter(typescript.isImportDeclaration).flatMap(({ moduleSpecifier, importClause }) => {
      const bindings = importClause?.namedBindings;
      const isOurs = typescript.isStringLiteral(moduleSpecifier) && moduleSpecifier.text === moduleName;
      if (!isOurs || !bindings || !typescript.isNamedImports(bindings)) return [];
      return bindings.elements.flatMap(({ name, propertyName }) => (propertyName ? [] : name.text));
    }),
  );
  if (names.size === 0) return spans;
  const kept: number[] = [];
  let droppedUntil = -1;
  for (let at = 0; at < spans.length; at += SPAN_SIZE) {
    const [start, end] = [spans[at], spans[at] + spans[at + 1]];
    const isMember = file.text[start - 1] === ".";
    if (isMember ? droppedUntil === start - 1 : names.has(file.text.slice(start, end))) droppedUntil = end;
    else kept.push(...spans.slice(at, at + SPAN_SIZE));
  }
  return kept;
}
