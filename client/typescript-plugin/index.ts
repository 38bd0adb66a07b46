// A plugin for the editor's TypeScript server: "ascendc" has types in a folder where nothing is installed.
import { join } from "node:path";
import type TypeScript from "typescript";
import { withoutImportedNames } from "./colours";

const PACKAGE = "ascendc";
const TYPES_FOLDER = join(__dirname, "types").replaceAll("\\", "/");
const SHIPPED_TYPES = `${TYPES_FOLDER}/ascendc.d.ts`;

export default function init({ typescript }: { typescript: typeof TypeScript }): TypeScript.server.PluginModule {
  return {
    create({ languageService: service, languageServiceHost: host, project }) {
      resolveShippedTypes(typescript, host);
      if (project.projectKind === typescript.server.ProjectKind.Inferred) checkKernelsStrictly(project);
      return {
        ...service,
        getCompletionsAtPosition(...args) {
          const result = service.getCompletionsAtPosition(...args);
          return result && { ...result, entries: result.entries.filter((entry) => !importsInternals(entry)) };
        },
        getEncodedSemanticClassifications(fileName, ...rest) {
          const result = service.getEncodedSemanticClassifications(fileName, ...rest);
          const file = service.getProgram()?.getSourceFile(fileName);
          return file ? { ...result, spans: withoutImportedNames(typescript, file, PACKAGE, result.spans) } : result;
        },
      };
    },
  };
}

/** A copy of the package that the project has installed comes first. */
function resolveShippedTypes(typescript: typeof TypeScript, host: TypeScript.LanguageServiceHost): void {
  const resolve = host.resolveModuleNameLiterals?.bind(host);
  if (!resolve) return;
  const shipped = {
    resolvedFileName: SHIPPED_TYPES,
    extension: typescript.Extension.Dts,
    isExternalLibraryImport: true,
  };
  host.resolveModuleNameLiterals = (literals, ...rest) =>
    resolve(literals, ...rest).map((resolution, index) =>
      literals[index].text === PACKAGE && !resolution.resolvedModule ? { resolvedModule: shipped } : resolution,
    );
}

/** TypeScript offers to import whatever the declaration files export to one another, by their paths. */
function importsInternals({ data }: TypeScript.CompletionEntry): boolean {
  return data?.fileName?.startsWith(TYPES_FOLDER) === true && (data.moduleSpecifier ?? PACKAGE) !== PACKAGE;
}

/**
 * Kernels are strict TypeScript. Without a tsconfig.json the editor is only half strict, and then rejects correct code,
 * such as a push to `const tensors = []`.
 */
function checkKernelsStrictly(project: TypeScript.server.Project): void {
  const getSettings = project.getCompilationSettings.bind(project);
  // TypeScript caches by the identity of the settings.
  const strictTwins = new WeakMap<TypeScript.CompilerOptions, TypeScript.CompilerOptions>();
  project.getCompilationSettings = () => {
    const settings = getSettings();
    if (!project.getRootFiles().some((file) => file.endsWith(".asc.ts"))) return settings;
    if (!strictTwins.has(settings)) strictTwins.set(settings, { ...settings, strict: true });
    return strictTwins.get(settings)!;
  };
}
