import ts from "typescript";
import { LimitReached, type Limits } from "../limits";
import type { Location, Site } from "../machine/sites";
import { limit } from "../rules/launch/limit";
import { t } from "../text";
import { SourceFault, type CompiledModule } from "./compiled-module";
import { locate } from "./describe-site";
import type { SourceUnit } from "./sources";
import { instrument } from "./transform";

const OPTIONS: ts.CompilerOptions = {
  module: ts.ModuleKind.CommonJS,
  target: ts.ScriptTarget.ES2022,
  sourceMap: true,
  alwaysStrict: true,
};

const CACHED_MODULES = 64;
const cache = new Map<string, { text: string; module: CompiledModule }>();

export function compile(unit: SourceUnit, limits: Limits): CompiledModule {
  const cached = cache.get(unit.path);
  if (cached?.text === unit.text && !unit.origin) return cached.module;
  const module = compileFresh(unit, limits);
  cache.delete(unit.path);
  cache.set(unit.path, { text: unit.text, module });
  if (cache.size > CACHED_MODULES) cache.delete(cache.keys().next().value!);
  return module;
}

function compileFresh(unit: SourceUnit, limits: Limits): CompiledModule {
  const sites: Site[] = [];
  const imports: Record<string, Location> = {};
  const inspect: ts.TransformerFactory<ts.SourceFile> = () => (file) => {
    checkNesting(unit, file, limits);
    for (const statement of file.statements) {
      const specifier =
        (ts.isImportDeclaration(statement) || ts.isExportDeclaration(statement)) && statement.moduleSpecifier;
      if (!specifier || !ts.isStringLiteral(specifier)) continue;
      imports[specifier.text] = locate(unit, file, specifier.getStart(file), specifier.end);
    }
    return file;
  };
  const { outputText, sourceMapText, diagnostics } = transpile(unit, [inspect, instrument(unit, sites)], limits);
  const [error] = (diagnostics ?? []).filter((diagnostic) => diagnostic.file);
  if (error) {
    const location = locate(unit, error.file!, error.start!, error.start! + error.length!);
    throw new SourceFault(t("Syntax error: {0}", ts.flattenDiagnosticMessageText(error.messageText, " ")), location);
  }
  const code = outputText.replace(/\/\/# sourceMappingURL=.*\s*$/, "");
  return { path: unit.path, code, sourceMap: sourceMapText!, sites, imports };
}

function transpile(
  unit: SourceUnit,
  before: ts.TransformerFactory<ts.SourceFile>[],
  limits: Limits,
): ts.TranspileOutput {
  try {
    const options = {
      compilerOptions: OPTIONS,
      fileName: "kernel.ts",
      reportDiagnostics: true,
      transformers: { before },
    };
    return ts.transpileModule(unit.text, options);
  } catch (thrown) {
    if (!(thrown instanceof RangeError)) throw thrown;
    throw tooDeep({ file: unit.path, line: 1, column: 1, endLine: 1, endColumn: 1 }, limits);
  }
}

export function checkNesting(unit: SourceUnit, file: ts.SourceFile, limits: Limits): void {
  const walk = (node: ts.Node, depth: number): void => {
    if (depth > limits.nesting) throw tooDeep(locate(unit, file, node.getStart(file), node.getStart(file) + 1), limits);
    // A long sum or else-if chain is deep only in the tree, not in the text.
    ts.forEachChild(node, (child) => walk(child, child.kind === node.kind && isChain(node) ? depth : depth + 1));
  };
  walk(file, 0);
}

function isChain(node: ts.Node): boolean {
  return ts.isBinaryExpression(node) || ts.isIfStatement(node);
}

export function tooDeep(location: Location, limits: Limits): SourceFault {
  return new SourceFault(
    new LimitReached("nesting", t("This code is nested too deeply."), limits).message,
    location,
    limit,
  );
}
