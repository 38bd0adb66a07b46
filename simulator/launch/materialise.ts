// One launch as plain data, for a host program that repeats it: its arguments, and the bytes of its inputs and goldens.
import { LimitReached, type Limits } from "../limits";
import { Watchdog } from "../loader/watchdog";
import { KernelError } from "../machine/interrupts";
import type { KernelShape } from "../machine/layout";
import { cursor, locationOf, type Location } from "../machine/sites";
import { DType } from "../numeric/dtype";
import { codecOf } from "../numeric/elements";
import { Heap, HEAP_START } from "../numeric/heap";
import { t } from "../text";
import { GlobalBuffer, type BufferRole, type Tolerance } from "./buffers";
import { MatmulData } from "./data-sources";
import { reportThrown } from "./failures";
import { checkedValue, indexer } from "./fill";
import type { LoadedFile } from "./job";
import { planLaunch, type ChipChoice } from "./plan";
import { ReferenceMatmul } from "./reference-matmul";

export type PlainArgument =
  | { kind: "scalar"; value: number | bigint | boolean }
  /** An index into the launch's buffers. */
  | { kind: "buffer"; index: number }
  | { kind: "dtype"; name: string }
  | { kind: "list"; items: PlainArgument[] }
  | { kind: "object"; className: string; fields: [string, PlainArgument][] }
  | { kind: "other" };

export interface PlainBuffer extends Required<Tolerance> {
  name: string;
  role: BufferRole;
  dtype: string;
  bytes: number;
  initial?: Uint8Array;
  golden?: Uint8Array;
}

export interface PlainLaunch {
  name: string;
  location: Location;
  /** The `kernel.vector(…)` call or its like. */
  kernel: Location;
  shape: KernelShape;
  chip: string;
  blockDim: number;
  autoSync: boolean;
  args: PlainArgument[];
  buffers: PlainBuffer[];
}

/** The launch of that name, or else the first. If there is none or it fails, the file's findings say why. */
export function materialise(file: LoadedFile, name: string | undefined, choice: ChipChoice): PlainLaunch | undefined {
  const { program, declarations, findings, sources } = file;
  const declaration = declarations.find((each) => !each.grid && (name === undefined || each.name === name));
  if (!declaration) return undefined;
  const watchdog = new Watchdog(sources.limits, "seconds");
  try {
    return watchdog.guard(() => {
      cursor.site = declaration.site;
      if (declaration.kernel.foreignName) throw new KernelError(t("This launch's kernel is Ascend C already."));
      const { chip, entry, variant, blockDim, autoSync, ...plan } = planLaunch(declaration, {}, choice, sources.limits);
      const buffers = plan.buffers.map(({ buffer }) => buffer);
      checkSize(buffers, sources.limits);
      watchdog.allowsLongLoops = true;
      return {
        ...{ name: declaration.name, chip: chip.name, shape: entry.shape, blockDim, autoSync },
        location: locationOf(program.sites[declaration.site]),
        kernel: locationOf(program.sites[entry.site]),
        args: variant.args.map((value) => plainArgument(value, buffers)),
        buffers: buffers.map(plainBuffer),
      };
    });
  } catch (thrown) {
    reportThrown(thrown, program, findings);
    return undefined;
  }
}

function checkSize(buffers: GlobalBuffer[], limits: Limits): void {
  const megabytes = Math.ceil(buffers.reduce((sum, { bytes }) => sum + bytes, 0) / 2 ** 20);
  if (megabytes <= limits.tensorMegabytes) return;
  throw new LimitReached("tensorMegabytes", t("The launch's data needs {0} MB.", megabytes), limits);
}

function plainArgument(value: unknown, buffers: GlobalBuffer[]): PlainArgument {
  if (typeof value === "number" || typeof value === "bigint" || typeof value === "boolean")
    return { kind: "scalar", value };
  if (value instanceof GlobalBuffer) return { kind: "buffer", index: buffers.indexOf(value) };
  if (value instanceof DType) return { kind: "dtype", name: value.name };
  if (Array.isArray(value)) return { kind: "list", items: Array.from(value, (item) => plainArgument(item, buffers)) };
  if (typeof value !== "object" || !value || Symbol.iterator in value) return { kind: "other" };
  const fields = Object.entries(value).map(([key, field]): [string, PlainArgument] => [
    key,
    plainArgument(field, buffers),
  ]);
  return { kind: "object", className: String(Object.getPrototypeOf(value)?.constructor?.name), fields };
}

function plainBuffer(buffer: GlobalBuffer): PlainBuffer {
  const { name, role, dtype, bytes, tolerance } = buffer;
  cursor.site = buffer.site;
  const place = buffer.fill === undefined ? undefined : buffer.contents.place;
  const initial = place?.heap.u8.slice(place.at, place.at + bytes);
  return { name, role, dtype: dtype.name, bytes, ...tolerance, initial, golden: goldenBytes(buffer) };
}

function goldenBytes(buffer: GlobalBuffer): Uint8Array | undefined {
  const { expected, dtype, length, bytes } = buffer;
  if (expected === undefined) return undefined;
  const view = new DataView(new ArrayBuffer(bytes));
  const { write } = codecOf(dtype);
  if (expected instanceof MatmulData) {
    const heap = Heap.allocate(HEAP_START);
    const reference = new ReferenceMatmul(expected, heap);
    for (let tile = 0; tile < reference.tileCount; tile++) {
      reference.computeTile(tile, (start, count, doubles) => {
        for (let i = 0; i < count; i++) write(view, (start + i) * dtype.bytes, heap.f64[doubles / 8 + i]);
      });
    }
  } else {
    const valueAt = indexer(buffer, expected);
    for (let i = 0; i < length; i++) write(view, i * dtype.bytes, checkedValue(buffer, valueAt(i), i));
  }
  return new Uint8Array(view.buffer);
}
