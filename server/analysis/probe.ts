// Finds out what the name at one position stands for, while the static read passes over it.
import ts from "typescript";
import { TBuf } from "../../simulator/api/memory/buffer";
import { LocalTensor } from "../../simulator/api/memory/local-tensor";
import { positionName } from "../../simulator/api/memory/positions";
import { TQueBind } from "../../simulator/api/memory/queue";
import { Memory } from "../../simulator/chips/memories";
import { locate } from "../../simulator/loader/describe-site";
import type { Region } from "../../simulator/machine/access";
import { DType } from "../../simulator/numeric/dtype";
import type { ParsedUnit } from "./parse";
import type { Reader } from "./reader";
import { isUnknown, type Value } from "./state/values";

/** A number that is not known is NaN. */
export interface Placement {
  kind: "tensor" | "buffer";
  position: string;
  memory: string;
  /** The buffer's name. */
  name: string;
  address: number;
  bytes: number;
  /** For a tensor. */
  dtype?: string;
  elements?: number;
  /** For a queue. */
  count?: number;
}

export type Sighting = { kind: "constant"; text: string } | Placement;

const MAX_SIGHTINGS = 8;

export class Probe {
  private readonly nodes = new Set<ts.Node>();
  private readonly sightings = new Map<string, Sighting>();
  private sawUnknown = false;

  constructor(
    private readonly file: string,
    private readonly line: number,
    private readonly column: number,
    /** The word at that position. */
    private readonly word: string,
  ) {}

  /** Everything that the name was seen to be; nothing, if that is not the whole truth. */
  get result(): Sighting[] {
    return this.sawUnknown || this.sightings.size > MAX_SIGHTINGS ? [] : [...this.sightings.values()];
  }

  search({ unit, file }: ParsedUnit): void {
    if (!unit.origin && unit.path !== this.file) return;
    const walk = (node: ts.Node): void => {
      if (!ts.isMemberName(node)) return ts.forEachChild(node, walk);
      if (node.text !== this.word) return;
      const { file: path, line, column, endLine, endColumn } = locate(unit, file, node.getStart(file), node.end);
      const isAfterStart = line < this.line || (line === this.line && column <= this.column);
      const isBeforeEnd = endLine > this.line || (endLine === this.line && endColumn >= this.column);
      if (path !== this.file || !isAfterStart || !isBeforeEnd) return;
      this.nodes.add(ts.isPropertyAccessExpression(node.parent) && node.parent.name === node ? node.parent : node);
    };
    walk(file);
  }

  observe(node: ts.Node, value: Value, reader: Reader): void {
    if (!this.nodes.has(node) || this.sightings.size > MAX_SIGHTINGS) return;
    // A queue or buffer is named before InitBuffer has placed it.
    if ((value instanceof TQueBind || value instanceof TBuf) && !regionOf(value)) return;
    const sighting = describe(value, reader);
    if (!sighting) return void (this.sawUnknown = true);
    const key =
      sighting.kind === "constant" ? sighting.text : `${sighting.position} ${sighting.name} ${sighting.dtype}`;
    const earlier = this.sightings.get(key) as Placement | undefined;
    if (earlier && sighting.kind !== "constant") {
      for (const field of ["address", "bytes", "elements"] as const) {
        if (earlier[field] !== sighting[field]) sighting[field] = NaN;
      }
    }
    this.sightings.set(key, sighting);
  }

  /** The read did not reach everything, so there may be other values. */
  discard(): void {
    this.sawUnknown = true;
  }
}

function regionOf(value: LocalTensor<DType> | TQueBind | TBuf): Region | undefined {
  return value instanceof TQueBind ? value.buffers[0]?.region : value.region;
}

function describe(value: Value, { api, heap }: Reader): Sighting | undefined {
  if (isUnknown(value)) return undefined;
  if (value instanceof DType) return { kind: "constant", text: value.name };
  if (["number", "bigint", "boolean"].includes(typeof value)) return { kind: "constant", text: String(value) };
  if (!(value instanceof LocalTensor || value instanceof TQueBind || value instanceof TBuf)) return undefined;
  const region = regionOf(value);
  if (!region || !api.state || heap.isLost(value)) return undefined;
  const { name, memory, bytes } = region;
  const address = region.start - api.state.core.bases[memory];
  const place = { position: positionName(value.position), memory: Memory[memory], name };
  if (!(value instanceof LocalTensor)) {
    return { kind: "buffer", ...place, address, bytes, count: value instanceof TQueBind ? value.buffers.length : 1 };
  }
  const { dtype, size, offset } = value;
  return {
    kind: "tensor",
    ...place,
    address: address + offset,
    bytes: size * dtype.bytes,
    dtype: dtype.name,
    elements: size,
  };
}
