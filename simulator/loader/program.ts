// Links and evaluates a kernel file and what it imports, with no Node built-ins in reach.
import { originalPositionFor, TraceMap } from "@jridgewell/trace-mapping";
import { basename } from "node:path";
import { pathToFileURL } from "node:url";
import { runInThisContext } from "node:vm";
import { Kernel, type KernelEntry, type KernelVariant } from "../launch/kernel";
import type { Location, Site } from "../machine/sites";
import { t } from "../text";
import { SourceFault, type CompiledModule } from "./compiled-module";
import { environment } from "./environment";
import type { ForeignLanguage } from "./foreign";
import { HOOK_PREFIX, SITE_BASE } from "./hook-names";
import { HOOKS } from "./hooks";
import { isRelativeImport, type Sources, type SourceUnit } from "./sources";

export interface ProgramHost {
  sources: Sources;
  compile(unit: SourceUnit): CompiledModule;
  foreign?: ForeignLanguage;
  /** Embeds source maps, so that a debugger can step the kernel's own text. */
  debuggable?: boolean;
}

type Exports = Record<string, unknown>;

export class Program {
  /** Site 0 is the start of the entry file, for faults that have no better place. */
  readonly sites: Site[];
  private readonly exportsByPath = new Map<string, Exports>();
  private readonly scripts = new Map<string, { unit: SourceUnit; module: CompiledModule }>();

  constructor(
    readonly entry: string,
    private readonly host: ProgramHost,
  ) {
    const start = { file: entry, line: 1, column: 1, endLine: 1, endColumn: 1 };
    this.sites = [{ ...start, callee: "", argumentNames: [], resultName: "", ignoredRules: [] }];
  }

  /** Runs the entry file's top level, and gives the exports of every module. */
  load(): Exports[] {
    this.loadFile(this.entry);
    return [...this.exportsByPath.values()];
  }

  /** The innermost place in the user's code on an error's stack. */
  locateStack(stack: string): Location | undefined {
    for (const frame of stack.split("\n").filter((line) => /^\s+at /.test(line))) {
      for (const [name, { unit, module }] of this.scripts) {
        const position = frame.includes(`${name}:`) && /:(\d+):(\d+)\)?$/.exec(frame);
        if (!position) continue;
        const generated = { line: Number(position[1]), column: Number(position[2]) - 1 };
        const { line, column } = originalPositionFor(new TraceMap(module.sourceMap), generated);
        if (line !== null) return restOfLine(unit, line, column);
      }
    }
    return undefined;
  }

  private loadFile(path: string): Exports {
    const loaded = this.exportsByPath.get(path);
    if (loaded) return loaded;
    const text = this.host.sources.read(path);
    if (text === undefined) throw new SourceFault(t("Cannot read {0}.", path));
    const exports: Exports = {};
    this.exportsByPath.set(path, exports);
    return this.evaluate({ path, text }, exports);
  }

  private evaluate(unit: SourceUnit, exports: Exports): Exports {
    const module = this.host.compile(unit);
    const { debuggable } = this.host;
    const filename = debuggable
      ? `${pathToFileURL(unit.path).href}.${this.scripts.size}.js`
      : `ascendc-kernel-${this.scripts.size}.js`;
    this.scripts.set(filename, { unit, module });
    const scope: Record<string, unknown> = {
      ...environment().globals,
      ...Object.fromEntries(Object.entries(HOOKS).map(([name, hook]) => [HOOK_PREFIX + name, hook])),
      [SITE_BASE]: this.sites.length,
      exports,
      require: (specifier: string) => this.resolve(specifier, module),
    };
    for (const site of module.sites) this.sites.push(site);
    // The block lets a kernel declare a name of its own that is hidden here, such as "process".
    const code = `(function (${Object.keys(scope).join()}) { "use strict"; { ${module.code}\n} })`;
    runInThisContext(code + (debuggable ? inlineSourceMap(unit, module) : ""), { filename })(...Object.values(scope));
    return exports;
  }

  private resolve(specifier: string, importer: CompiledModule): unknown {
    if (specifier === "ascendc") return environment().api;
    const location = importer.imports[specifier];
    if (!isRelativeImport(specifier)) {
      throw new SourceFault(
        t('A kernel file imports only "ascendc" and relative files, not "{0}".', specifier),
        location,
      );
    }
    const { sources, foreign } = this.host;
    const path = sources.resolveImport(specifier, importer.path);
    if (!path) throw new SourceFault(t('Cannot find "{0}". Check the path and the file name.', specifier), location);
    const shadowed = path.replace(/\.ts$/, "");
    if (specifier.endsWith(".asc") && shadowed !== path && sources.read(shadowed) !== undefined) {
      const [cpp, script] = [basename(shadowed), basename(path)];
      const better = cpp.replace(/\.asc$/, ".launch.asc.ts");
      throw new SourceFault(
        t("TypeScript reads this as {0}, which hides {1}. Rename {0} to {2}.", script, cpp, better),
        location,
      );
    }
    if (foreign?.handles(path)) return this.foreignModule(path, foreign, location);
    if (!path.endsWith(".ts"))
      throw new SourceFault(t('"{0}" is neither TypeScript nor Ascend C.', specifier), location);
    return this.loadFile(path);
  }

  /** A foreign kernel is translated for each launch, because the launch chooses its macros and template arguments. */
  private foreignModule(path: string, language: ForeignLanguage, location: Location): Exports {
    const kernels = new Map<string, Kernel<unknown[]>>();
    const instantiate = (name: string, variant: KernelVariant): KernelEntry => {
      const translated = this.evaluate(language.translate(path, name, variant, this.host.sources), {})[name];
      if (translated instanceof Kernel) return translated.instantiate(variant);
      throw new SourceFault(t("{0} has no kernel named {1}.", basename(path), name), location);
    };
    return new Proxy<Exports>(
      {},
      {
        get: (_target, name) => {
          if (name === "__esModule") return true;
          if (typeof name !== "string") return undefined;
          if (!kernels.has(name)) kernels.set(name, new Kernel((variant) => instantiate(name, variant), name));
          return kernels.get(name);
        },
      },
    );
  }
}

function restOfLine(unit: SourceUnit, line: number, column: number): Location {
  const lines = unit.text.split("\n");
  const length = lines[line - 1].trimEnd().length;
  if (!unit.origin) return { file: unit.path, line, column: column + 1, endLine: line, endColumn: length + 1 };
  const start = lines.slice(0, line - 1).reduce((offset, text) => offset + text.length + 1, 0);
  return unit.origin(start + column, start + length);
}

function inlineSourceMap(unit: SourceUnit, module: CompiledModule): string {
  const map = {
    ...JSON.parse(module.sourceMap),
    sources: [pathToFileURL(unit.path).href],
    sourcesContent: [unit.text],
  };
  return `\n//# sourceMappingURL=data:application/json;base64,${Buffer.from(JSON.stringify(map)).toString("base64")}`;
}
