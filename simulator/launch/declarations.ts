import type { GM_ADDR } from "../api/memory/global-tensor";
import { KernelError } from "../machine/interrupts";
import { cursor } from "../machine/sites";
import { t } from "../text";
import type { GlobalBuffer } from "./buffers";
import { Kernel } from "./kernel";

/** A launch passes a buffer wherever the kernel takes a GM_ADDR. */
export type ArgumentFor<Parameter> = Parameter extends GM_ADDR
  ? GlobalBuffer
  : Parameter extends readonly GM_ADDR[]
    ? readonly GlobalBuffer[]
    : Parameter;

export interface LaunchSettings<Parameters extends unknown[] = unknown[]> {
  /** How many blocks run the kernel. */
  readonly blockDim: number;
  /** One for each of the kernel's parameters. */
  readonly args: Readonly<{ [Index in keyof Parameters]: ArgumentFor<Parameters[Index]> }>;
  /** Such as "Ascend910B3". It beats the editor's setting; `--chip` beats it. */
  readonly chip?: string;
  /** Whether the compiler's automatic synchronisation is on. It is by default. */
  readonly autoSync?: boolean;
  /** Whether the buffers start in L2, as after an earlier kernel that used them. By default L2 is cold. */
  readonly warmL2?: boolean;
  /** For a kernel from real Ascend C: its template arguments. */
  readonly templateArgs?: readonly unknown[];
  /** For a kernel from real Ascend C: macros that the build would define. */
  readonly defines?: Readonly<Record<string, unknown>>;
  /** For a kernel from real Ascend C: what TILING_KEY_IS compares with. */
  readonly tilingKey?: number | bigint;
}

export type SweepGrid = Readonly<Record<string, readonly unknown[]>>;
export type SweepPoint<Grid extends SweepGrid> = { readonly [Axis in keyof Grid]: Grid[Axis][number] };

/** @internal */
export interface LaunchDeclaration {
  name: string;
  kernel: Kernel<unknown[]>;
  site: number;
  describe(point: Record<string, unknown>): LaunchSettings;
  /** Given for a sweep. */
  grid?: SweepGrid;
}

let declared: LaunchDeclaration[] | undefined;

/** @internal Gathers what `load` declares into `list`. */
export function collectDeclarations<Result>(list: LaunchDeclaration[], load: () => Result): Result {
  declared = list;
  try {
    return load();
  } finally {
    declared = undefined;
  }
}

function declare(name: string, kernel: unknown, describe: unknown, grid?: SweepGrid): void {
  const what = grid ? "sweep" : "launch";
  if (!declared)
    throw new KernelError(t("{0} must be called while the file loads, not from a launch or a kernel.", what));
  if (typeof name !== "string" || !name) throw new KernelError(t("The first argument of {0} is its name.", what));
  if (!(kernel instanceof Kernel)) {
    throw new KernelError(
      t("The second argument of {0} is a kernel from kernel.vector, kernel.cube or kernel.mix.", what),
    );
  }
  if (typeof describe !== "function") {
    throw new KernelError(t("The last argument of {0} is a function that returns blockDim and args.", what));
  }
  if (declared.some((other) => other.name === name && !other.grid === !grid)) {
    throw new KernelError(t('There is already a {0} named "{1}".', what, name));
  }
  declared.push({ name, kernel, site: cursor.site, describe: describe as LaunchDeclaration["describe"], grid });
}

/** Declares one way to run a kernel: on how many cores, with which data, and what the outputs should be. */
export function launch<Parameters extends unknown[]>(
  name: string,
  kernel: Kernel<Parameters>,
  describe: () => NoInfer<LaunchSettings<Parameters>>,
): void {
  declare(name, kernel, describe);
}

/** Declares a grid of launches. Every combination is dry-run, and the valid ones are ranked by estimated time. */
export function sweep<Parameters extends unknown[], Grid extends SweepGrid>(
  name: string,
  kernel: Kernel<Parameters>,
  grid: Grid,
  describe: (point: SweepPoint<Grid>) => NoInfer<LaunchSettings<Parameters>>,
): void {
  const axes = typeof grid === "object" && grid !== null ? Object.values(grid) : [];
  if (axes.length === 0 || !axes.every((values) => Array.isArray(values) && values.length > 0)) {
    throw new KernelError(t("A sweep's grid gives each axis a list of values."));
  }
  declare(name, kernel, describe, grid);
}
