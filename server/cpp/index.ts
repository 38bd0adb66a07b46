// What the editor needs of real Ascend C.
import { isBuildMacro } from "../../bridge/defines";
import { ErrorDirective } from "../../bridge/faults";
import { findingsOf } from "../../bridge/findings";
import { unreadable } from "../../bridge/syntax/parser";
import { loadPrograms, translate } from "../../bridge/translation";
import type { Chip } from "../../simulator/chips/chips";
import { SourceFault } from "../../simulator/loader/compiled-module";
import type { Sources, SourceUnit } from "../../simulator/loader/sources";
import type { Location } from "../../simulator/machine/sites";
import type { Finding } from "../../simulator/rules/findings";

export { startParser as loadCppParser } from "../../bridge/syntax/parser";
export { launchFileFor } from "./launch-file";

export interface CppKernel {
  name: string;
  location: Location;
}

export interface CppRead {
  /** TypeScript for the static read, in which what only a build or a launch knows is unknown. */
  units: SourceUnit[];
  findings: Finding[];
  kernels: CppKernel[];
}

export function isAscendCpp(path: string, text: string): boolean {
  return (
    /\.asc$/i.test(path) || (/\.(cpp|cc|cxx)$/i.test(path) && /^\s*#\s*include\s*["<]kernel_operator\.h/m.test(text))
  );
}

/** Bad source gives findings, and never throws. `loadCppParser` must have finished. */
export function staticUnits(path: string, sources: Sources, chip: Chip): CppRead {
  try {
    const programs = loadPrograms({ path, chip, defines: {} }, sources);
    const entries = new Map(
      programs.flatMap((program) => program.kernels.map((entry) => [entry.name, entry] as const)),
    );
    const kernels = [...entries].map(([name, { declarator }]) => ({ name, location: declarator.name!.location }));
    // The preprocessor has taken such a macro as 0, which the build may well not do.
    if (programs.some(({ preprocessed }) => preprocessed.undefinedValues.some(isBuildMacro)))
      return { units: [], findings: [], kernels };
    const { unit, faults } = translate({ purpose: "static", path, chip, defines: {} }, sources);
    const unread = programs[0].skipped
      .filter(({ tokens }) => tokens.some(({ text }) => text === "__global__"))
      .map(unreadable);
    return {
      units: kernels.length > 0 ? [unit] : [],
      findings: findingsOf([...faults, ...unread], path, sources),
      kernels,
    };
  } catch (thrown) {
    if (!(thrown instanceof SourceFault)) throw thrown;
    return {
      units: [],
      findings: thrown instanceof ErrorDirective ? [] : findingsOf([thrown], path, sources),
      kernels: [],
    };
  }
}
