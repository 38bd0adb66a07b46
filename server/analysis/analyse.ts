// The static read: follows a file's kernels with constants alone, and runs none of the user's code.
import type { Chip } from "../../simulator/chips/chips";
import { LimitReached } from "../../simulator/limits";
import { SourceFault } from "../../simulator/loader/compiled-module";
import type { Sources, SourceUnit } from "../../simulator/loader/sources";
import { setHostChip } from "../../simulator/machine/context";
import { locationOf } from "../../simulator/machine/sites";
import { mergeFindings, type Finding } from "../../simulator/rules/findings";
import { limit } from "../../simulator/rules/launch/limit";
import { isAscendCpp, staticUnits } from "../cpp";
import type { Analysis, KernelFacts, LaunchFacts } from "./analysis";
import { KernelDefinition, type LaunchDefinition } from "./api/declarations";
import { ForeignKernel } from "./language/modules";
import { chooseChips, readLaunchChips } from "./launch-chips";
import { startOf } from "./parse";
import type { Probe } from "./probe";
import { readKernel } from "./read-kernel";
import { Reader, type Budget } from "./reader";

export type { Analysis } from "./analysis";

const TOP_LEVEL: Budget = { unrolling: 40_000, most: 400_000 };

export interface AnalysisOptions {
  /** The given chip beats the chips that launches name, as `--chip` does. */
  isChipForced?: boolean;
  /** Other files that may launch this file's kernels. `NAME.launch.asc.ts` is always looked at. */
  launchFiles?: readonly string[];
  probe?: Probe;
}

/** `chip` applies to kernels whose launches name none. For a C++ file, `loadCppParser` must have finished. */
export function analyse(file: string, sources: Sources, chip: Chip, options: AnalysisOptions = {}): Analysis {
  try {
    const text = sources.read(file) ?? "";
    if (isAscendCpp(file, text)) return analyseCpp(file, sources, chip, options);
    return analyseUnit({ path: file, text }, sources, chip, options);
  } catch (thrown) {
    if (!(thrown instanceof LimitReached || (thrown instanceof SourceFault && thrown.rule === limit))) throw thrown;
    const place = (thrown instanceof SourceFault && thrown.location) || startOf(file);
    const finding = { rule: limit.id, severity: limit.severity, message: thrown.message, launches: [], related: [] };
    const files = [...sources.consulted];
    return { findings: [{ ...finding, ...place }], kernels: [], launches: [], files };
  }
}

/** C++ is translated for each chip, since the chip decides what the preprocessor keeps. */
function analyseCpp(file: string, sources: Sources, chip: Chip, options: AnalysisOptions): Analysis {
  const { reader, launchChips } = loadProgram({ path: file, text: "" }, sources, chip, options);
  const named = [...launchChips].filter(([{ kernel }]) => (identify(kernel)?.file ?? file) === file);
  const { certain, possible } = chooseChips(
    named.map(([, own]) => own),
    reader,
    options,
  );
  const readings = [...certain, ...possible].map((target) => {
    const { units, findings, kernels } = staticUnits(file, sources, target);
    const analyses = units.map((unit) =>
      analyseUnit(unit, sources, target, { isChipForced: true, probe: options.probe }),
    );
    const facts = analyses.flatMap((analysis) => analysis.kernels);
    const blank = { parameters: [], chip: target.name, memory: [], buffers: [] };
    return {
      findings: [...findings, ...analyses.flatMap((analysis) => analysis.findings)],
      kernels: kernels.map((kernel) => ({ ...(facts.find(({ name }) => name === kernel.name) ?? blank), ...kernel })),
    };
  });
  return {
    findings: mergeFindings([findingsOnChips(readings, possible)]),
    kernels: readings[0].kernels,
    launches: [],
    files: [...sources.consulted],
  };
}

function analyseUnit(unit: SourceUnit, sources: Sources, chip: Chip, options: AnalysisOptions): Analysis {
  const programs = new Map<Chip, Program>();
  const programFor = (wanted: Chip): Program => {
    if (!programs.has(wanted)) programs.set(wanted, loadProgram(unit, sources, wanted, options));
    setHostChip(wanted);
    return programs.get(wanted)!;
  };
  const { reader, ownLaunches, launchChips, topLevelFindings } = programFor(chip);
  const kernels: KernelFacts[] = [];
  const findings: Finding[][] = [];
  for (const [index, definition] of [...reader.kernels].entries()) {
    const isOwn = unit.origin || definition.site.file === unit.path;
    if (!isOwn && !ownLaunches.some(({ kernel }) => kernel === definition)) continue;
    const launches = reader.launches.filter(({ kernel }) => kernel === definition || !identify(kernel));
    const named = launches.map((launch) => launchChips.get(launch));
    const { certain, possible } = chooseChips(named, reader, options);
    const readings = [...certain, ...possible].flatMap((target) => {
      const program = programFor(target);
      const twin = program.reader.kernels[index];
      if (twin?.site.line !== definition.site.line) return [];
      const reading = readKernel(program.reader, twin);
      return [{ ...reading, chip: target.name, findings: [...program.topLevelFindings, ...reading.findings] }];
    });
    if (readings.length === 0) continue;
    findings.push(findingsOnChips(readings, possible));
    const [{ memory, buffers, parameters, chip: chipName }] = readings;
    const { site } = definition;
    kernels.push({ name: site.resultName, location: locationOf(site), parameters, chip: chipName, memory, buffers });
  }
  if ([...programs.values()].some((program) => program.reader.isPartial)) options.probe?.discard();
  return {
    findings: mergeFindings(kernels.length > 0 ? findings : [topLevelFindings]),
    kernels,
    launches: ownLaunches.map(describeLaunch),
    files: [...sources.consulted],
  };
}

interface Program {
  reader: Reader;
  ownLaunches: LaunchDefinition[];
  launchChips: Map<LaunchDefinition, Chip | undefined>;
  topLevelFindings: Finding[];
}

/** The top level is read for each chip, because a constant tiling depends on it. */
function loadProgram(unit: SourceUnit, sources: Sources, chip: Chip, options: AnalysisOptions): Program {
  const reader = new Reader(unit.path, sources, chip, options.probe);
  setHostChip(chip);
  // Past a point that could not be followed, any constant may have changed.
  if (!reader.attempt(TOP_LEVEL, () => reader.modules.load(unit))) reader.kernels.length = 0;
  const ownLaunches = [...reader.launches];
  const topLevelFindings = reader.log.drain();
  if (!unit.origin) {
    const others = [unit.path.replace(/(\.asc)?\.\w+$/, ".launch.asc.ts"), ...(options.launchFiles ?? [])];
    for (const path of others)
      if (sources.read(path) !== undefined) reader.attempt(TOP_LEVEL, () => reader.modules.loadFile(path));
  }
  return { reader, ownLaunches, topLevelFindings, launchChips: readLaunchChips(reader) };
}

/** On chips that are only possible, a finding counts if all of them have it. */
function findingsOnChips(readings: { findings: Finding[] }[], possible: readonly Chip[]): Finding[] {
  const [first, ...others] = readings.map(({ findings }) => findings);
  if (possible.length === 0) return [first, ...others].flat();
  const isSame = (a: Finding, b: Finding): boolean => a.rule === b.rule && a.file === b.file && a.line === b.line;
  return first.filter((finding) => others.every((list) => list.some((other) => isSame(finding, other))));
}

function identify(kernel: unknown): LaunchFacts["kernel"] {
  if (kernel instanceof ForeignKernel) return { file: kernel.file, name: kernel.name };
  return kernel instanceof KernelDefinition ? { file: kernel.site.file, name: kernel.site.resultName } : undefined;
}

function describeLaunch({ kind, name, site, kernel }: LaunchDefinition): LaunchFacts {
  return {
    kind,
    name: typeof name === "string" ? name : undefined,
    location: locationOf(site),
    kernel: identify(kernel),
  };
}
