import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { exportCpp } from "../../../bridge/export";
import { ascendCpp } from "../../../bridge/language";
import { Pipe } from "../../../simulator/chips/pipes";
import { runJob } from "../../../simulator/launch/job";
import { compile } from "../../../simulator/loader/compile";
import { simulateFile, VIRTUAL_FILE, withImports } from "../../support/simulate";

type Unsaved = Record<string, string>;

export function exportFile(file: string, name?: string, unsaved: Unsaved = {}) {
  const job = runJob({ file, task: { kind: "materialise", name }, unsaved }, { compile });
  const { files, findings } = exportCpp(file, job, { unsaved });
  const text = (wanted: string) => Buffer.from(files.find((each) => each.name === wanted)!.data).toString();
  const kernelFile = files[0]?.name;
  return {
    file,
    unsaved,
    launch: job.materialised!,
    files,
    findings,
    text,
    kernelFile,
    kernel: kernelFile && text(kernelFile),
  };
}

export type Exported = ReturnType<typeof exportFile>;

export function exportSource(source: string, unsaved: Unsaved = {}) {
  return exportFile(VIRTUAL_FILE, undefined, { ...unsaved, [VIRTUAL_FILE]: withImports(source) });
}

/** What each pipe of each core but Scalar is given, in order. */
function streams({ timeline }: ReturnType<typeof simulateFile>) {
  const byPipe: Record<string, string[]> = {};
  const { count, core, pipe, names, name, bytes } = timeline!;
  for (let id = 0; id < count; id++)
    if (pipe[id] !== Pipe.S) (byPipe[`${core[id]} ${Pipe[pipe[id]]}`] ??= []).push(`${names[name[id]]} ${bytes[id]}`);
  return byPipe;
}

/** Runs the launch with its own kernel and with the exported one, and gives the first run. */
export function assertRoundTrip({ file, unsaved, launch, files, findings, text, kernelFile, kernel }: Exported) {
  assert.deepEqual(
    findings.filter(({ severity }) => severity === "error"),
    [],
  );
  const names = [launch.name];
  const original = simulateFile(file, { names, unsaved });
  assert.deepEqual(
    original.findings.filter(({ severity }) => severity === "error"),
    [],
  );
  // The file's own launches are pointed at the C++ kernel. It takes no data types, and may take a system workspace.
  const extra = kernel.includes("__kfc_workspace__") ? "api.workspace(1 << 24)" : "";
  const relaunched = `
    import * as api from "ascendc";
    import { ${kernelFile.replace(".asc", "")} as exportedKernel } from "./exported/${kernelFile}";
    ${(unsaved[file] ?? readFileSync(file, "utf8")).replace(/\b(launch|sweep)\(/g, "$1Exported(")}
    function sweepExported() {}
    function launchExported(name, _kernel, describe) {
      api.launch(name, exportedKernel, () => {
        const settings = describe();
        return { ...settings, args: [...settings.args.filter((each) => each?.constructor !== api.half.constructor), ${extra}] };
      });
    }`;
  const sources = files.filter(({ name }) => /\.(asc|h)$/.test(name));
  const exported = Object.fromEntries(sources.map(({ name }) => [join(dirname(file), "exported", name), text(name)]));
  const again = simulateFile(file, {
    names,
    unsaved: { ...unsaved, ...exported, [file]: relaunched },
    hooks: { foreign: ascendCpp },
  });
  const describe = ({ problems }: typeof again) => problems.map(({ rule }) => rule);
  assert.deepEqual(
    describe(again),
    describe(original),
    JSON.stringify(again.problems.map(({ line, message }) => [line, message])),
  );
  assert.ok(Object.keys(streams(original)).length > 0, "the kernel has no instructions");
  assert.deepEqual(streams(again), streams(original));
  const outputs = ({ results }: typeof again) => results[0].outputData!.map((data) => Buffer.from(data));
  assert.ok(outputs(original).length > 0, "the launch has no output");
  assert.ok(
    outputs(again).every((data, index) => data.equals(outputs(original)[index])),
    "the outputs differ",
  );
  assert.equal(outputs(again).length, outputs(original).length);
  const printed = ({ report }: typeof again) => report.prints.map(({ text }) => text);
  assert.deepEqual(printed(again), printed(original));
  return original;
}
