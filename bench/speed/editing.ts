// The time from an edit to its findings and hints, against TypeScript's own check of that edit.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { DIST } from "../../scripts/support/paths";
import { analyse } from "../../server/analysis/analyse";
import { SimulatorProcess } from "../../server/runner/simulator-process";
import { DEFAULT_CHIP } from "../../simulator/chips/chips";
import { DEFAULT_LIMITS } from "../../simulator/limits";
import { Sources } from "../../simulator/loader/sources";
import { ADD, percentile, secondsOf, SIMULATOR_ENTRY, type Figure } from "./measure";

const EDITS = 60;
const WARM_UP_EDITS = 10;
const LINES = 1000;

/** The add example, with its class and kernel repeated under new names until it has a thousand lines. */
function longKernel(source: string): string {
  const repeated = source.slice(source.indexOf("class KernelAdd"), source.indexOf("function addTiling"));
  let text = source;
  for (let copy = 0; text.split("\n").length < LINES; copy++)
    text += repeated.replace(/KernelAdd|add_custom/g, `$&${copy}`);
  return text;
}

/** Gives a function that checks the file's latest text, as the editor's TypeScript server does. */
function typeChecker(): (text: string) => void {
  let [current, version] = ["", 0];
  const options = {
    strict: true,
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.Preserve,
    types: [],
    paths: { ascendc: [join(DIST, "types", "ascendc.d.ts")] },
  };
  const service = ts.createLanguageService({
    ...ts.sys,
    useCaseSensitiveFileNames: () => ts.sys.useCaseSensitiveFileNames,
    getCompilationSettings: () => options,
    getScriptFileNames: () => [ADD],
    getScriptVersion: (path) => (path === ADD ? String(version) : "0"),
    getScriptSnapshot: (path) => ts.ScriptSnapshot.fromString(path === ADD ? current : (ts.sys.readFile(path) ?? "")),
    getDefaultLibFileName: ts.getDefaultLibFilePath,
  });
  return (text) => {
    [current, version] = [text, version + 1];
    if (service.getSemanticDiagnostics(ADD).length > 0) throw new Error("The benchmark's kernel does not type-check.");
  };
}

export async function measureEditing(): Promise<Figure[]> {
  const source = readFileSync(ADD, "utf8");
  const long = longKernel(source);
  const check = typeChecker();
  const simulator = new SimulatorProcess(SIMULATOR_ENTRY);
  const samples: number[][] = [];
  for (let edit = 0; edit < WARM_UP_EDITS + EDITS; edit++) {
    const edited = (text: string): string =>
      text.replace("const BUFFER_NUM = 2;", `const BUFFER_NUM = ${edit + 2} - ${edit};`);
    samples.push([
      await secondsOf(() => check(edited(long))),
      await secondsOf(() => analyse(ADD, new Sources({ [ADD]: edited(long) }, DEFAULT_LIMITS), DEFAULT_CHIP)),
      await secondsOf(() =>
        simulator.run({ file: ADD, unsaved: { [ADD]: edited(source) }, task: { kind: "launches", values: false } }),
      ),
    ]);
  }
  simulator.dispose();
  const [typeScript, findings, hints] = [0, 1, 2].map(
    (side) =>
      1000 *
      percentile(
        samples.slice(WARM_UP_EDITS).map((sample) => sample[side]),
        0.95,
      ),
  );
  const figure = (work: string, ours: number, atMost: number): Figure => ({
    ...{ work, measured: `${ours.toFixed(0)} ms; TypeScript ${typeScript.toFixed(0)} ms` },
    ...{ value: ours / typeScript, unit: "×", target: { atMost } },
  });
  return [
    figure("Edit to static findings, 1,000 lines", findings, 1),
    figure("Edit to hints for add's three launches", hints, 4),
  ];
}
