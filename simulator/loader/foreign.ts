import type { KernelVariant } from "../launch/kernel";
import type { Sources, SourceUnit } from "./sources";

/** Another language that launch files may import kernels from. The simulator runs it as translated TypeScript. */
export interface ForeignLanguage {
  handles(path: string): boolean;
  /** A unit that exports the kernel `name`, specialised for one launch. Faults are thrown as SourceFault. */
  translate(path: string, name: string, variant: KernelVariant, sources: Sources): SourceUnit;
}
