import type { Chip } from "../../simulator/chips/chips";
import type { Sources, SourceUnit } from "../../simulator/loader/sources";
import type { Location } from "../../simulator/machine/sites";
import type { Finding } from "../../simulator/rules/findings";

export interface CppKernel {
  name: string;
  location: Location;
}

export interface CppRead {
  units: SourceUnit[];
  findings: Finding[];
  kernels: CppKernel[];
}

export function isAscendCpp(path: string, text: string): boolean {
  return /\.asc$/i.test(path) || (/\.(cpp|cc|cxx)$/i.test(path) && /^\s*#\s*include\s*["<]kernel_operator\.h/m.test(text));
}

export async function loadCppParser(): Promise<void> {}

export function staticUnits(_path: string, _sources: Sources, _chip: Chip): CppRead {
  return { units: [], findings: [], kernels: [] };
}

export function launchFileFor(path: string, _kernel: string, _sources: Sources, _chip: Chip): { path: string; text: string } {
  throw new Error(`${path}: this build has no translator.`);
}
