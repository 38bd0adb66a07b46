// The kernel's files, bound by TypeScript so that each name leads to its declaration. Types are inferred elsewhere.
import { resolve } from "node:path";
import ts from "typescript";
import { isRelativeImport, type Sources } from "../../simulator/loader/sources";
import type { Location } from "../../simulator/machine/sites";

/** A declaration of the user's, a name of "ascendc" ("" for the whole module), or neither: a global such as Math. */
export interface Meaning {
  declaration?: ts.Declaration;
  api?: string;
}

export class SourceProgram {
  readonly files: readonly ts.SourceFile[];
  readonly checker: ts.TypeChecker;

  constructor(entry: string, sources: Sources) {
    const host: ts.CompilerHost = {
      getSourceFile: (path) => {
        const text = sources.read(resolve(path));
        return text === undefined ? undefined : ts.createSourceFile(path, text, ts.ScriptTarget.ES2022, true);
      },
      resolveModuleNameLiterals: (literals, importer) =>
        literals.map(({ text }) => {
          const path = isRelativeImport(text) ? sources.resolveImport(text, resolve(importer)) : undefined;
          return {
            resolvedModule: path?.endsWith(".ts") ? { resolvedFileName: path, extension: ts.Extension.Ts } : undefined,
          };
        }),
      getDefaultLibFileName: () => "lib.d.ts",
      writeFile: () => undefined,
      getCurrentDirectory: () => "",
      getCanonicalFileName: (name) => name,
      useCaseSensitiveFileNames: () => true,
      getNewLine: () => "\n",
      fileExists: () => false,
      readFile: () => undefined,
    };
    const options = { noLib: true, types: [], target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.Preserve };
    const program = ts.createProgram([entry], options, host);
    this.files = program.getSourceFiles();
    this.checker = program.getTypeChecker();
  }

  meaningOf(name: ts.Node): Meaning {
    const { checker } = this;
    let symbol = ts.isShorthandPropertyAssignment(name.parent)
      ? checker.getShorthandAssignmentValueSymbol(name.parent)
      : checker.getSymbolAtLocation(name);
    while (symbol && symbol.flags & ts.SymbolFlags.Alias) {
      const declaration = symbol.declarations![0];
      const statement = ts.findAncestor(declaration, (node) => ts.isSourceFile(node.parent)) as ts.ImportDeclaration;
      if ((statement.moduleSpecifier as ts.StringLiteral | undefined)?.text === "ascendc") {
        const isNamed = ts.isImportSpecifier(declaration) || ts.isExportSpecifier(declaration);
        return { api: isNamed ? (declaration.propertyName ?? declaration.name).text : "" };
      }
      symbol = checker.getImmediateAliasedSymbol(symbol);
    }
    return { declaration: symbol?.valueDeclaration ?? symbol?.declarations?.[0] };
  }

  /** Also follows dots through modules, enums and static members. `api` may then be a path, as in "TPosition.VECIN". */
  resolve(node: ts.Node): Meaning | undefined {
    if (ts.isIdentifier(node)) return this.meaningOf(node);
    if (!ts.isPropertyAccessExpression(node) && !ts.isQualifiedName(node)) return undefined;
    const [left, right] = ts.isQualifiedName(node) ? [node.left, node.right] : [node.expression, node.name];
    const { api, declaration } = this.resolve(left) ?? {};
    if (api !== undefined) return { api: api ? `${api}.${right.text}` : right.text };
    const isScope = [ts.isSourceFile, ts.isEnumDeclaration, ts.isClassDeclaration].some(
      (test) => declaration && test(declaration),
    );
    return isScope ? this.meaningOf(right) : undefined;
  }

  /** The innermost call that contains the start of `location` and that `accepts`. */
  callAt(location: Location, accepts: (call: ts.CallExpression) => boolean): ts.CallExpression | undefined {
    const file = this.files.find(({ fileName }) => resolve(fileName) === location.file);
    if (!file) return undefined;
    const position = file.getPositionOfLineAndCharacter(location.line - 1, location.column - 1);
    const calls = descendants(file, ts.isCallExpression);
    return calls.findLast((call) => call.getStart() <= position && position < call.end && accepts(call));
  }
}

export function descendants<Found extends ts.Node>(root: ts.Node, test: (node: ts.Node) => node is Found): Found[] {
  const found: Found[] = [];
  const visit = (node: ts.Node): void => {
    if (test(node)) found.push(node);
    ts.forEachChild(node, visit);
  };
  visit(root);
  return found;
}

export function placeOf(node: ts.Node): Location {
  const file = node.getSourceFile();
  const [start, end] = [node.getStart(), node.end].map((position) => file.getLineAndCharacterOfPosition(position));
  return {
    ...{ file: resolve(file.fileName), line: start.line + 1, column: start.character + 1 },
    ...{ endLine: end.line + 1, endColumn: end.character + 1 },
  };
}

/** Without parentheses, and without what only the type checker reads. */
export function bare(node: ts.Expression): ts.Expression {
  const isWrapper =
    ts.isParenthesizedExpression(node) ||
    ts.isAssertionExpression(node) ||
    ts.isNonNullExpression(node) ||
    ts.isSatisfiesExpression(node);
  return isWrapper ? bare(node.expression) : node;
}

export function hasModifier(node: ts.Node, flag: ts.ModifierFlags): boolean {
  return (ts.getCombinedModifierFlags(node as ts.Declaration) & flag) !== 0;
}

export function nameOf(node: ts.Node): string {
  return (node as { name?: { text?: string } }).name?.text ?? "";
}

/** The function that a declaration names. */
export function functionOf(node: ts.Node | undefined): ts.FunctionLikeDeclaration | undefined {
  if (!node) return undefined;
  if (ts.isFunctionDeclaration(node) || ts.isMethodDeclaration(node)) return node;
  if (ts.isArrowFunction(node) || ts.isFunctionExpression(node)) return node;
  const isConstant = ts.isVariableDeclaration(node) && node.initializer && node.parent.flags & ts.NodeFlags.Const;
  return isConstant ? functionOf(bare(node.initializer!)) : undefined;
}
