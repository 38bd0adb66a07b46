import { closeSync, openSync, readFileSync, readSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { KernelError } from "../machine/interrupts";
import { cursor, type Site } from "../machine/sites";
import { t } from "../text";
import type { GlobalBuffer } from "./buffers";
import type { FileData } from "./data-sources";
import { describeNpyType, isNpy, NpyError, npyTypeOf, parseNpy, parseNpyHeader } from "./npy";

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
  context.consulted.add(path);
  try {
    const stats = statSync(path);
    if (!stats.isFile()) return fail(source, t("{0} is not a file.", source.path));
    const start = readStart(path);
    const isNumpy = /\.np[yz]$/i.test(path) || isNpy(start);
    if (isNumpy) checkNpy(source, start, buffer);
    const isPlausible = isNumpy ? stats.size <= 2 * buffer.bytes + MAX_HEADER_BYTES : stats.size === buffer.bytes;
    if (!isPlausible) return fail(source, sizeMismatch(source, stats.size, buffer));
    const bytes = readFileSync(path);
    return isNumpy ? parseNpy(bytes).data : bytes;
  } catch (thrown) {
    if (thrown instanceof KernelError) throw thrown;
    const { code, message } = thrown as NodeJS.ErrnoException;
    const reason =
      code === "ENOENT" ? t("there is no {0}", path) : thrown instanceof NpyError ? message : (code ?? message);
    return fail(source, t("Cannot read {0}: {1}.", source.path, reason));
  }
}

function readStart(path: string): Uint8Array {
  const [file, start] = [openSync(path, "r"), new Uint8Array(MAX_HEADER_BYTES)];
  try {
    return start.subarray(0, readSync(file, start));
  } finally {
    closeSync(file);
  }
}

function describe({ name, dtype, shape }: GlobalBuffer): string {
  return `${name} (${dtype.name} [${shape.join(", ")}])`;
}

function sizeMismatch(source: FileData, size: number, buffer: GlobalBuffer): string {
  return t("{0} has {1} B, but {2} needs {3} B.", source.path, size, describe(buffer), buffer.bytes);
}

function checkNpy(source: FileData, start: Uint8Array, buffer: GlobalBuffer): void {
  const { type, shape } = parseNpyHeader(start);
  const bytes = shape.reduce((product, extent) => product * extent, Number(type.slice(1)));
  const wanted = npyTypeOf(buffer.dtype);
  const isSameType =
    type === wanted || (type === "b1" && buffer.dtype.bytes === 1) || (wanted === "V2" && type === "u2");
  if (isSameType && bytes === buffer.bytes && isSameShape(shape, buffer.shape)) return;
  const held = `${describeNpyType(type)} [${shape.join(", ")}]`;
  fail(source, t("{0} holds {1}, which does not fit {2}.", source.path, held, describe(buffer)));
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
