import type { Chip } from "../chips/chips";
import { KernelError } from "../machine/interrupts";
import type { KernelShape } from "../machine/layout";
import { cursor } from "../machine/sites";
import { t } from "../text";

/** What a launch chooses before a kernel from real Ascend C can be translated. */
export interface KernelVariant {
  chip: Chip;
  args: readonly unknown[];
  templateArgs?: readonly unknown[];
  defines?: Readonly<Record<string, unknown>>;
  tilingKey?: number | bigint;
}

export interface KernelEntry {
  shape: KernelShape;
  body(...args: unknown[]): unknown;
  /** Where the kernel is defined. */
  site: number;
}

/** A kernel's entry point. Give it to `launch` or `sweep`. */
export class Kernel<Parameters extends unknown[]> {
  /** Only carries the parameter types. */
  declare readonly signature?: (...args: Parameters) => void;

  /** @internal */
  constructor(
    /** @internal */
    readonly instantiate: (variant: KernelVariant) => KernelEntry,
    /** @internal Given for a kernel from real Ascend C. */
    readonly foreignName?: string,
  ) {}
}

function define<Parameters extends unknown[]>(
  shape: KernelShape,
  body: (...args: Parameters) => void,
): Kernel<Parameters> {
  if (typeof body !== "function") throw new KernelError(t("kernel.{0} needs a function.", shape.kind));
  const entry = { shape, body, site: cursor.site } as KernelEntry;
  return new Kernel(() => entry);
}

/** Marks a function as a kernel: `__global__ __aicore__`. Every core of a launch runs it. */
export const kernel = {
  /** A kernel for the vector cores: copies through UB, and vector operations. */
  vector<Parameters extends unknown[]>(body: (...args: Parameters) => void): Kernel<Parameters> {
    return define({ kind: "vector", ratio: 1 }, body);
  },

  /** A kernel for the cube cores: Matmul, or copies through L1 and L0 with Mmad. */
  cube<Parameters extends unknown[]>(body: (...args: Parameters) => void): Kernel<Parameters> {
    return define({ kind: "cube", ratio: 1 }, body);
  },

  /** A kernel whose every block is a cube core and `ratio` vector cores, two by default. */
  mix<Parameters extends unknown[]>(
    body: (...args: Parameters) => void,
    { ratio = 2 }: { ratio?: 1 | 2 } = {},
  ): Kernel<Parameters> {
    if (ratio !== 1 && ratio !== 2) throw new KernelError(t("A MIX kernel's ratio is 1 or 2."));
    return define({ kind: "mix", ratio }, body);
  },
};
