// Computes `matmulOf` a tile at a time, so that the whole product never has to be held.
import { alignUp, ceilDiv } from "../arithmetic";
import { DATA_MODULE, simdFormat } from "../numeric/bulk-data";
import { half } from "../numeric/dtype";
import binary, { fused } from "../numeric/generated/reference";
import { SimdModule, type Heap } from "../numeric/heap";
import type { GlobalBuffer } from "./buffers";
import type { MatmulData } from "./data-sources";
import { matmulShape, type MatmulShape } from "./matmul-shape";

interface ReferenceExports {
  packStrips(
    to: number,
    from: number,
    lines: number,
    depth: number,
    lineStep: number,
    depthStep: number,
    width: number,
  ): void;
  accumulate(sums: number, pitch: number, a: number, b: number, rows: number, columns: number, depth: number): void;
}

const MODULE = new SimdModule<ReferenceExports>([binary]);
/** Only for halves, whose products are exact, so that every host expects the same values. */
const FUSED_MODULE = new SimdModule<ReferenceExports>([fused, binary]);

const TILE = 512;
/** Sums this long are exact in floats for 8-bit integers; they are added up in doubles. */
const DEPTH = 256;
/** Rows multiplied in one call: few enough to stay in the host's cache. */
const BAND = 64;
const PANEL_BYTES = (TILE + 8) * (DEPTH + 8) * 4;

/** A block of one operand, by its lines (rows of A or columns of B) and its span of K. */
interface Panel {
  buffer: GlobalBuffer;
  batch: number;
  firstLine: number;
  lines: number;
  firstK: number;
  depth: number;
  /** Whether K is the buffer's last axis. */
  isKContiguous: boolean;
}

export class ReferenceMatmul {
  readonly tileCount: number;
  private readonly shape: MatmulShape;

  constructor(
    private readonly data: MatmulData,
    private readonly heap: Heap,
  ) {
    this.shape = matmulShape(data);
    this.tileCount = this.shape.batches * ceilDiv(this.shape.m, TILE) * ceilDiv(this.shape.n, TILE);
  }

  /** Computes one tile, and visits each of its rows: the flat index, the length and the address of its doubles. */
  computeTile(tile: number, visit: (start: number, count: number, doubles: number) => void): void {
    const { heap, data } = this;
    const { m, n, k } = this.shape;
    const [down, across] = [ceilDiv(m, TILE), ceilDiv(n, TILE)];
    const [batch, row, column] = [
      Math.floor(tile / across / down),
      (Math.floor(tile / across) % down) * TILE,
      (tile % across) * TILE,
    ];
    const [rows, columns] = [Math.min(TILE, m - row), Math.min(TILE, n - column)];
    const [left, right, sums] = [1, 2, 3].map((slot) => heap.scratch + slot * PANEL_BYTES);
    // The spare columns keep the rows out of one set of the host's cache.
    const pitch = (alignUp(columns, 8) + 8) * 8;
    const { accumulate } = heap.simd(data.a.dtype === half && data.b.dtype === half ? FUSED_MODULE : MODULE);
    this.startSums(sums, pitch, alignUp(rows, 4), columns, batch * n + column);
    for (let firstK = 0; firstK < k; firstK += DEPTH) {
      const span = { batch, firstK, depth: Math.min(DEPTH, k - firstK) };
      this.pack(left, 4, {
        ...span,
        buffer: data.a,
        firstLine: row,
        lines: rows,
        isKContiguous: !data.options.transposeA,
      });
      this.pack(right, 8, {
        ...span,
        buffer: data.b,
        firstLine: column,
        lines: columns,
        isKContiguous: !!data.options.transposeB,
      });
      for (let first = 0; first < rows; first += BAND) {
        const band = left + first * span.depth * 4;
        accumulate(sums + first * pitch, pitch, band, right, Math.min(BAND, rows - first), columns, span.depth);
      }
    }
    for (let i = 0; i < rows; i++) visit((batch * m + row + i) * n + column, columns, sums + i * pitch);
  }

  private startSums(sums: number, pitch: number, rows: number, columns: number, firstBias: number): void {
    const { heap } = this;
    const { bias } = this.data.options;
    heap.fill(sums, rows * pitch, 0);
    if (!bias) return;
    for (let i = 0; i < columns; i++) heap.f64[sums / 8 + i] = bias.at((firstBias + i) % bias.length);
    for (let row = 1; row < rows; row++) heap.copy(sums + row * pitch, sums, pitch);
  }

  private pack(
    to: number,
    width: number,
    { buffer, batch, firstLine, lines, firstK, depth, isKContiguous }: Panel,
  ): void {
    const { heap } = this;
    const [height, pitch] = buffer.shape.slice(-2);
    const [firstRow, rows, firstColumn, columns] = isKContiguous
      ? [firstLine, lines, firstK, depth]
      : [firstK, depth, firstLine, lines];
    const origin = ((batch * height * pitch) % buffer.length) + firstRow * pitch + firstColumn;
    // A pitch that is a power of two would put a whole column into one set of the host's cache.
    const widePitch = columns + 8;
    const { heap: home, at } = buffer.contents.place;
    const size = buffer.dtype.bytes;
    home.fetchRows(at + origin * size, pitch * size, rows, columns * size);
    for (let row = 0; row < rows; row++)
      this.widen(heap.scratch + row * widePitch * 4, buffer, origin + row * pitch, columns);
    const [lineStep, depthStep] = isKContiguous ? [widePitch, 1] : [1, widePitch];
    heap.simd(MODULE).packStrips(to, heap.scratch, lines, depth, lineStep, depthStep, width);
  }

  private widen(to: number, buffer: GlobalBuffer, start: number, count: number): void {
    const { heap, at } = buffer.contents.place;
    const format = simdFormat(buffer.dtype);
    if (format >= 0 && heap === this.heap)
      return heap.simd(DATA_MODULE).widen(format, to, at + start * buffer.dtype.bytes, count);
    for (let i = 0; i < count; i++) this.heap.f32[to / 4 + i] = buffer.at(start + i);
  }
}
