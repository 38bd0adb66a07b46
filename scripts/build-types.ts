import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";

/** A launch file may import its kernel from real Ascend C, whose names only the simulator can check. */
const FOREIGN_MODULES = 'declare module "*.cpp";\ndeclare module "*.asc";\n';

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
  const entry = join(outDir, "ascendc.d.ts");
  writeFileSync(join(outDir, "foreign-modules.d.ts"), FOREIGN_MODULES);
  writeFileSync(entry, `/// <reference path="./foreign-modules.d.ts" />\n${readFileSync(entry, "utf8")}`);
}
