import { rmSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";

/** Writes the declarations of "ascendc" to dist/types. */
export function buildTypes(root: string): void {
  const outDir = join(root, "dist", "types");
  const { config } = ts.readConfigFile(join(root, "tsconfig.json"), ts.sys.readFile);
  const options: ts.CompilerOptions = {
    ...ts.convertCompilerOptionsFromJson(config.compilerOptions, root).options,
    ...{ noEmit: false, incremental: false, tsBuildInfoFile: undefined, noCheck: true },
    ...{ declaration: true, emitDeclarationOnly: true, stripInternal: true, rootDir: join(root, "simulator"), outDir },
  };
  rmSync(outDir, { recursive: true, force: true });
  const { diagnostics } = ts.createProgram([join(root, "simulator", "ascendc.ts")], options).emit();
  if (diagnostics.length > 0) throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost(options)));
}
