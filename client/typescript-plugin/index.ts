// A plugin for the editor's TypeScript server: "ascendc" has types in a folder where nothing is installed.
import { join } from "node:path";
import type TypeScript from "typescript";

const PACKAGE = "ascendc";
const SHIPPED_TYPES = join(__dirname, "types", "ascendc.d.ts").replaceAll("\\", "/");

export default function init({ typescript }: { typescript: typeof TypeScript }): TypeScript.server.PluginModule {
  const shipped = {
    resolvedFileName: SHIPPED_TYPES,
    extension: typescript.Extension.Dts,
    isExternalLibraryImport: true,
  };
  return {
    create({ languageService, languageServiceHost: host }) {
      const resolve = host.resolveModuleNameLiterals?.bind(host);
      if (!resolve) return languageService;
      // A copy of the package that the project has installed comes first.
      host.resolveModuleNameLiterals = (literals, ...rest) =>
        resolve(literals, ...rest).map((resolution, index) =>
          literals[index].text === PACKAGE && !resolution.resolvedModule ? { resolvedModule: shipped } : resolution,
        );
      return languageService;
    },
  };
}
