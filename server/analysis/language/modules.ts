import ts from "typescript";
import { isRelativeImport, type Sources, type SourceUnit } from "../../../simulator/loader/sources";
import { apiExport } from "../api/exports";
import { parseWithin, type ParsedUnit } from "../parse";
import type { Reader } from "../reader";
import { survives } from "../state/flow";
import { Scope, typeKey, Variable } from "../state/scope";
import { Namespace, Synthetic, UNKNOWN, type Value } from "../state/values";
import { hasModifier } from "./classes";
import { execute, hoist } from "./statements";

/** What a module gives for an exported name. */
type Exports = (name: string) => Variable | undefined;

/** A kernel that a launch file imports from real Ascend C. */
export class ForeignKernel extends Synthetic {
  constructor(
    readonly file: string,
    readonly name: string,
  ) {
    super();
  }
}

/** Reads the top level of files, each once, and links their imports. */
export class Modules {
  readonly units: ParsedUnit[] = [];
  private readonly loaded = new Map<string, Exports>();

  constructor(
    private readonly reader: Reader,
    private readonly sources: Sources,
  ) {}

  loadFile(path: string): Exports {
    if (this.loaded.has(path)) return this.loaded.get(path)!;
    if (!path.endsWith(".ts")) return this.constants((name) => new ForeignKernel(path, name));
    return this.load({ path, text: this.sources.read(path) ?? "" });
  }

  load(unit: SourceUnit): Exports {
    const source = parseWithin(this.sources.limits, unit);
    const { statements } = source.file;
    const scope = new Scope(this.reader, source, { self: undefined });
    const named = new Map<string, () => Variable | undefined>();
    const passedOn: Exports[] = [];
    let isAsked = false;
    const exports: Exports = (name) => {
      // Modules may pass each other's names on in a circle.
      if (isAsked) return undefined;
      isAsked = true;
      const variable = named.get(name)?.() ?? scope.own(name) ?? passedOn.map((other) => other(name)).find(Boolean);
      isAsked = false;
      return variable;
    };
    this.loaded.set(unit.path, exports);
    this.units.push(source);
    this.reader.probe?.search(source);
    this.reader.hasSyntaxErrors ||= source.holes.size > 0;
    hoist(statements, scope);
    for (const statement of statements) {
      if (ts.isImportDeclaration(statement)) this.link(statement, scope);
      else if (ts.isExportDeclaration(statement)) this.passOn(statement, scope, named, passedOn);
      else if (hasModifier(statement, ts.SyntaxKind.DefaultKeyword)) {
        named.set("default", () => scope.own((statement as ts.DeclarationStatement).name?.text ?? "default"));
      }
    }
    // A statement that throws does not keep the kernels after it from being checked.
    for (const statement of statements) survives(() => execute(statement, scope, undefined));
    return exports;
  }

  private resolve(specifier: ts.Expression, scope: Scope): Exports {
    const text = ts.isStringLiteral(specifier) ? specifier.text : "";
    if (text === "ascendc") return this.constants(apiExport);
    const path = isRelativeImport(text) ? this.sources.resolveImport(text, scope.source.unit.path) : undefined;
    return path ? this.loadFile(path) : this.constants(() => UNKNOWN);
  }

  private constants(valueOf: (name: string) => Value): Exports {
    return (name) => new Variable(this.reader.heap, valueOf(name), true);
  }

  private link({ moduleSpecifier, importClause }: ts.ImportDeclaration, scope: Scope): void {
    const exports = this.resolve(moduleSpecifier, scope);
    const take = (local: string, name: string): void => {
      const [value, type] = [exports(name), exports(typeKey(name))];
      if (value) scope.alias(local, value);
      else scope.declare(local, UNKNOWN);
      if (type) scope.alias(typeKey(local), type);
    };
    const { name, namedBindings } = importClause ?? {};
    if (name) take(name.text, "default");
    if (!namedBindings) return;
    if (ts.isNamespaceImport(namedBindings)) return void scope.declare(namedBindings.name.text, namespaceOf(exports));
    for (const element of namedBindings.elements) take(element.name.text, (element.propertyName ?? element.name).text);
  }

  private passOn(
    { moduleSpecifier, exportClause }: ts.ExportDeclaration,
    scope: Scope,
    named: Map<string, () => Variable | undefined>,
    passedOn: Exports[],
  ): void {
    const from: Exports = moduleSpecifier ? this.resolve(moduleSpecifier, scope) : (name) => scope.own(name);
    if (!exportClause) return void passedOn.push(from);
    if (ts.isNamespaceExport(exportClause)) {
      return void named.set(exportClause.name.text, () => this.constants(() => namespaceOf(from))(""));
    }
    for (const { name, propertyName = name } of exportClause.elements) {
      named.set(name.text, () => from(propertyName.text));
      named.set(typeKey(name.text), () => from(typeKey(propertyName.text)));
    }
  }
}

function namespaceOf(exports: Exports): Namespace {
  return new Namespace((name) => {
    const variable = exports(name);
    return variable ? variable.value : UNKNOWN;
  });
}
