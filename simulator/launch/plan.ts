// Turns a launch's declaration into everything that a run needs, without making any data.
import { GlobalPointer } from "../api/memory/global-tensor";
import { DEFAULT_CHIP, CHIPS, findChip, type Chip } from "../chips/chips";
import { Memory } from "../chips/memories";
import { LimitReached, type Limits } from "../limits";
import { Region } from "../machine/access";
import { setHostChip } from "../machine/context";
import { KernelError } from "../machine/interrupts";
import { AddressSpace, coreKindsOfBlock, residentBlocks } from "../machine/layout";
import { cursor } from "../machine/sites";
import { DType } from "../numeric/dtype";
import { t } from "../text";
import { GlobalBuffer } from "./buffers";
import type { LaunchDeclaration, LaunchSettings } from "./declarations";
import type { KernelEntry, KernelVariant } from "./kernel";

export interface ChipChoice {
  /** Beats the launch. */
  chip?: string;
  /** Applies where the launch names none. */
  defaultChip?: string;
}

export interface PlacedBuffer {
  buffer: GlobalBuffer;
  region: Region;
}

export interface LaunchPlan {
  chip: Chip;
  variant: KernelVariant;
  entry: KernelEntry;
  blockDim: number;
  autoSync: boolean;
  warmL2: boolean;
  space: AddressSpace;
  buffers: PlacedBuffer[];
  /** The kernel's arguments. Each call gives a fresh copy, as each core gets on the chip. */
  kernelArguments(): unknown[];
}

const KEYS = ["blockDim", "args", "chip", "autoSync", "warmL2"];
const FOREIGN_KEYS = ["templateArgs", "defines", "tilingKey"];

export function chipNamed(name: string): Chip {
  const chip = typeof name === "string" ? findChip(name) : undefined;
  if (chip) return chip;
  throw new KernelError(
    t('There is no chip "{0}". The chips are {1}.', String(name), CHIPS.map((known) => known.name).join(", ")),
  );
}

/** The chip that holds until a launch names its own. */
export function assumedChip({ chip, defaultChip }: ChipChoice): Chip {
  const name = chip ?? defaultChip;
  return name === undefined ? DEFAULT_CHIP : chipNamed(name);
}

export function planLaunch(
  declaration: LaunchDeclaration,
  point: Record<string, unknown>,
  choice: ChipChoice,
  limits: Limits,
): LaunchPlan {
  let chip = assumedChip(choice);
  let settings = describeFor(declaration, point, chip);
  const named = settings.chip === undefined ? chip : chipNamed(settings.chip);
  if (named !== chip && choice.chip === undefined) settings = describeFor(declaration, point, (chip = named));
  const { blockDim, args, autoSync = true, warmL2 = false, templateArgs, defines, tilingKey } = settings;
  if (blockDim > limits.blockDim) throw new LimitReached("blockDim", t("blockDim is {0}.", blockDim), limits);
  const variant = { chip, args, templateArgs, defines, tilingKey };
  const entry = declaration.kernel.instantiate(variant);
  cursor.site = declaration.site;
  if (args.length < entry.body.length) {
    throw new KernelError(t("The kernel takes {0} arguments, but args has {1}.", entry.body.length, args.length));
  }
  const physicalCores = residentBlocks(chip, entry.shape) * coreKindsOfBlock(chip, entry.shape).length;
  const space = new AddressSpace(chip, physicalCores, entry.shape.kind === "mix");
  const regions = new Map<GlobalBuffer, Region>();
  const pointerTo = (buffer: GlobalBuffer): unknown => {
    const { name, bytes, site } = buffer;
    if (!regions.has(buffer))
      regions.set(buffer, new Region(name, Memory.GM, space.allocateGlobal(bytes), bytes, site));
    return GlobalPointer.to(regions.get(buffer)!);
  };
  const kernelArguments = (): unknown[] => copyArgument(args, pointerTo, 0) as unknown[];
  kernelArguments();
  const buffers = [...regions].map(([buffer, region]) => ({ buffer, region }));
  return { chip, variant, entry, blockDim, autoSync, warmL2, space, buffers, kernelArguments };
}

function describeFor(declaration: LaunchDeclaration, point: Record<string, unknown>, chip: Chip): LaunchSettings {
  setHostChip(chip);
  cursor.site = declaration.site;
  const settings = declaration.describe(point);
  cursor.site = declaration.site;
  if (typeof settings !== "object" || settings === null) {
    throw new KernelError(t("The launch's function must return an object with blockDim and args."));
  }
  const allowed = declaration.kernel.foreignName ? [...KEYS, ...FOREIGN_KEYS] : KEYS;
  const unknown = Object.keys(settings).find((key) => !allowed.includes(key));
  if (unknown) throw new KernelError(t('A launch has no key "{0}". Its keys are {1}.', unknown, allowed.join(", ")));
  if (!Number.isInteger(settings.blockDim) || settings.blockDim < 1) {
    throw new KernelError(t("blockDim must be a whole number from 1, but is {0}.", String(settings.blockDim)));
  }
  if (!Array.isArray(settings.args))
    throw new KernelError(t("args must be a list with one entry for each kernel parameter."));
  return settings;
}

const MAX_ARGUMENT_DEPTH = 32;

function copyArgument(value: unknown, pointerTo: (buffer: GlobalBuffer) => unknown, depth: number): unknown {
  if (value instanceof GlobalBuffer) return pointerTo(value);
  if (typeof value !== "object" || value === null || value instanceof DType) return value;
  if (depth > MAX_ARGUMENT_DEPTH) throw new KernelError(t("An argument contains itself, or is nested too deeply."));
  if (Array.isArray(value)) return value.map((item) => copyArgument(item, pointerTo, depth + 1));
  if (ArrayBuffer.isView(value) || value instanceof Map || value instanceof Set) return structuredClone(value);
  // Object.assign also brings the symbol keys, under which a tiling remembers the calls that chose it.
  const copy = Object.assign(Object.create(Object.getPrototypeOf(value)), value);
  for (const [key, field] of Object.entries(value)) copy[key] = copyArgument(field, pointerTo, depth + 1);
  return copy;
}
