import assert from "node:assert/strict";
import { resolve } from "node:path";
import ts from "typescript";
import { importCpp, type ImportOptions } from "../../bridge";
import { ascendCpp } from "../../bridge/language";
import { assertMarks } from "../support/marks";
import { ROOT, simulate, withImports, type Options } from "../support/simulate";

export { startParser } from "../../bridge/syntax/parser";

export const CPP_FILE = resolve(ROOT, "test", "virtual.cpp");

/** Runs the kernel `k` of `source`. `settings` is the inside of the launch's object. */
export function runCpp(source: string, settings: string, options: Options = {}) {
  const launch = withImports(
    `launch("test", k, () => ({ ${settings.includes("blockDim") ? "" : "blockDim: 1,"} ${settings} }));`,
  );
  return simulate(`import { k } from "./virtual.cpp";\n${launch}`, {
    ...options,
    hooks: { foreign: ascendCpp },
    unsaved: { ...options.unsaved, [CPP_FILE]: source },
  });
}

/** The marks in `source` are all that a run finds, and they are found in the C++ file. */
export function assertRunMarks(source: string, settings: string) {
  const result = runCpp(source, settings);
  assertMarks(source, result.findings);
  for (const { file } of result.problems) assert.equal(file, CPP_FILE);
  return result;
}

export function importSource(source: string, options: ImportOptions = {}) {
  return importCpp(CPP_FILE, { ...options, unsaved: { ...options.unsaved, [CPP_FILE]: source } });
}

/** Imports `source`, and runs the TypeScript with the same launch. */
export async function runImported(source: string, settings: string, options: ImportOptions = {}) {
  const { text, findings } = await importSource(source, options);
  assert.deepEqual(findings, []);
  const launch = `import { launch, input, output, inout, workspace } from "ascendc";\nimport * as dtypes from "ascendc";`;
  return simulate(
    `${text}\n${launch}\nlaunch("test", k, () => ({ blockDim: 1, ${settings.replace(/\b(\w+_t|half|float)\b/g, "dtypes.$1")} }));`,
  );
}

/** What `tsc --strict` says of these kernel files. */
export function typeErrors(texts: string[]) {
  const files = new Map(texts.map((text, index) => [resolve(ROOT, "test", `imported${index}.asc.ts`), text]));
  const paths = { ascendc: [resolve(ROOT, "simulator", "ascendc.ts")] };
  const options = {
    strict: true,
    noEmit: true,
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.Preserve,
    types: [],
    paths,
  };
  const host = ts.createCompilerHost(options);
  const { readFile } = host;
  host.readFile = (path) => files.get(resolve(path)) ?? readFile(path);
  const program = ts.createProgram([...files.keys()], options, host);
  return [...files.keys()].flatMap((path) => {
    const file = program.getSourceFile(path)!;
    return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map(
      ({ start = 0, messageText }) =>
        `${ts.flattenDiagnosticMessageText(messageText, " ")} at: ${file.text.slice(start, start + 60)}`,
    );
  });
}
