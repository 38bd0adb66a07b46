import ts from "typescript";
import { descendants } from "../../bridge/export/program";
import type { Location } from "../../simulator/machine/sites";

/** Replaces the text between two offsets. */
export interface Replacement {
  start: number;
  end: number;
  text: string;
}

export type SiteNode = ts.CallExpression | ts.NewExpression | ts.ElementAccessExpression;

/** Collects changes to a TypeScript file, in its own style and with the imports that they need. */
export class ScriptEditor {
  readonly newline: string;
  private readonly changes: Replacement[] = [];
  private readonly missing = new Set<string>();
  private readonly imports: ts.NamedImportBindings[];

  constructor(readonly file: ts.SourceFile) {
    this.newline = file.text.includes("\r\n") ? "\r\n" : "\n";
    this.imports = file.statements.filter(ts.isImportDeclaration).flatMap(({ moduleSpecifier, importClause }) => {
      const isApi = ts.isStringLiteral(moduleSpecifier) && moduleSpecifier.text === "ascendc";
      return isApi && importClause?.namedBindings && !importClause.isTypeOnly ? [importClause.namedBindings] : [];
    });
  }

  /** The changes so far, and the import of what they use. */
  get replacements(): Replacement[] {
    const names = [...this.missing].join(", ");
    if (!names) return this.changes;
    const last = this.imports.find(ts.isNamedImports)?.elements.at(-1);
    const [start, text] = last ? [last.end, `, ${names}`] : [0, `import { ${names} } from "ascendc";${this.newline}`];
    return [{ start, end: start, text }, ...this.changes];
  }

  /** How this file spells one of the API's names. */
  api(name: string): string {
    const named = this.imports.filter(ts.isNamedImports).flatMap(({ elements }) => elements);
    const imported = named.find(
      (element) => !element.isTypeOnly && (element.propertyName ?? element.name).text === name,
    );
    if (imported) return imported.name.text;
    const namespace = this.imports.find(ts.isNamespaceImport);
    if (namespace) return `${namespace.name.text}.${name}`;
    const isTaken = this.nodes(ts.isIdentifier).some((node) => node.text === name && declares(node));
    const local = isTaken ? `${name}_` : name;
    this.missing.add(isTaken ? `${name} as ${local}` : name);
    return local;
  }

  replace(node: ts.Node, text: string): void {
    this.changes.push({ start: node.getStart(), end: node.end, text });
  }

  insert(offset: number, text: string): void {
    this.changes.push({ start: offset, end: offset, text });
  }

  /** Puts statements before one, adding braces where it stands alone under an `if` or a loop. */
  insertBefore(statement: ts.Statement, lines: readonly string[]): void {
    if (!("statements" in statement.parent))
      return this.replace(statement, `{ ${lines.join(" ")} ${statement.getText()} }`);
    const indent = this.indentOf(statement);
    // A comment above the statement, such as ascendc-ignore, stays with it.
    const start = ts.getLeadingCommentRanges(this.file.text, statement.pos)?.at(-1)?.pos ?? statement.getStart();
    this.insert(start, lines.map((line) => line + this.newline + indent).join(""));
  }

  insertAfter(statement: ts.Statement, line: string): void {
    const end = ts.getTrailingCommentRanges(this.file.text, statement.end)?.at(-1)?.end ?? statement.end;
    this.insert(end, this.newline + this.indentOf(statement) + line);
  }

  offsetOf({ line, column }: Pick<Location, "line" | "column">): number {
    return (this.file.getLineStarts()[line - 1] ?? this.file.end) + column - 1;
  }

  /** The call or index expression that a finding sits on. */
  siteAt(location: Location): SiteNode | undefined {
    const [start, end] = [
      this.offsetOf(location),
      this.offsetOf({ line: location.endLine, column: location.endColumn }),
    ];
    const isSite = (node: ts.Node): node is SiteNode =>
      ts.isCallExpression(node) || ts.isNewExpression(node) || ts.isElementAccessExpression(node);
    return this.nodes(isSite).find((node) => node.end === end && node.getStart() === start);
  }

  /** In the order of the text. */
  nodes<Found extends ts.Node>(test: (node: ts.Node) => node is Found, root: ts.Node = this.file): Found[] {
    return descendants(root, test);
  }

  private indentOf(node: ts.Node): string {
    const { line } = this.file.getLineAndCharacterOfPosition(node.getStart());
    return /^[ \t]*/.exec(this.file.text.slice(this.file.getLineStarts()[line]))![0];
  }
}

function declares(name: ts.Identifier): boolean {
  const { parent } = name;
  const isDeclaration = [
    ts.isVariableDeclaration,
    ts.isFunctionDeclaration,
    ts.isClassDeclaration,
    ts.isImportSpecifier,
    ts.isParameter,
  ];
  return isDeclaration.some((test) => test(parent)) && (parent as ts.NamedDeclaration).name === name;
}

/** The last name in `a`, `this.a` or `a[i]`. */
export function nameIn(node: ts.Node): string | undefined {
  if (ts.isElementAccessExpression(node) || ts.isNonNullExpression(node)) return nameIn(node.expression);
  return ts.isPropertyAccessExpression(node) ? node.name.text : ts.isMemberName(node) ? node.text : undefined;
}
