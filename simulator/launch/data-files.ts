import { readFileSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { KernelError } from "../machine/interrupts";
import { cursor, type Site } from "../machine/sites";
import { t } from "../text";
import type { GlobalBuffer } from "./buffers";
import type { FileData } from "./data-sources";
import { describeNpyType, isNpy, NpyError, npyTypeOf, parseNpy } from "./npy";

/** Room for any .npy header. */
const MAX_HEADER_BYTES = 65_548;

let context: { sites: readonly Site[]; consulted: Set<string> } = { sites: [], consulted: new Set() };

/** Says which program `file(…)` paths are relative to, and where to note the files that are read. */
export function setDataFileContext(sites: readonly Site[], consulted: Set<string>): void {
  context = { sites, consulted };
}

/** The buffer's bytes, little-endian and row-major. */
export function readDataFile(source: FileData, buffer: GlobalBuffer): Uint8Array {
  const path = resolve(dirname(context.sites[source.site].file), source.path);
  const isNumpy = /\.npy$/i.test(path);
  context.consulted.add(path);
  try {
    const stats = statSync(path);
    if (!stats.isFile()) return fail(source, t("{0} is not a file.", source.path));
    // A wrong type makes a .npy up to 16 times too large, and is worth naming as such.
    const isPlausible = isNumpy ? stats.size <= 16 * buffer.bytes + MAX_HEADER_BYTES : stats.size === buffer.bytes;
    if (!isPlausible) return fail(source, sizeMismatch(source, stats.size, buffer));
    const bytes = readFileSync(path);
    return isNumpy || isNpy(bytes) ? fromNpy(source, bytes, buffer) : bytes;
  } catch (thrown) {
    if (thrown instanceof KernelError) throw thrown;
    const { code, message } = thrown as NodeJS.ErrnoException;
    const reason =
      code === "ENOENT" ? t("there is no {0}", path) : thrown instanceof NpyError ? message : (code ?? message);
    return fail(source, t("Cannot read {0}: {1}.", source.path, reason));
  }
}

function describe({ name, dtype, shape }: GlobalBuffer): string {
  return `${name} (${dtype.name} [${shape.join(", ")}])`;
}

function sizeMismatch(source: FileData, size: number, buffer: GlobalBuffer): string {
  return t("{0} has {1} B, but {2} needs {3} B.", source.path, size, describe(buffer), buffer.bytes);
}

function fromNpy(source: FileData, bytes: Uint8Array, buffer: GlobalBuffer): Uint8Array {
  const { type, shape, data } = parseNpy(bytes);
  const wanted = npyTypeOf(buffer.dtype);
  const isSameType =
    type === wanted || (type === "b1" && buffer.dtype.bytes === 1) || (wanted === "V2" && type === "u2");
  if (isSameType && data.length === buffer.bytes && isSameShape(shape, buffer.shape)) return data;
  const held = `${describeNpyType(type)} [${shape.join(", ")}]`;
  return fail(source, t("{0} holds {1}, which does not fit {2}.", source.path, held, describe(buffer)));
}

/** Axes may be merged or split, but [3, 4] is not [4, 3]: that is a missing transpose. */
function isSameShape(first: readonly number[], second: readonly number[]): boolean {
  const [one, other] = [first, second].map((shape) => shape.filter((extent) => extent !== 1));
  return one.length !== other.length || one.length < 2 || one.every((extent, axis) => extent === other[axis]);
}

function fail(source: FileData, message: string): never {
  cursor.site = source.site;
  throw new KernelError(message);
}
