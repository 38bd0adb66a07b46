// The user's own functions in place of Matmul's copies from GM to L1 and from L0C to GM.
import { BLOCK_BYTES, ceilDiv } from "../../arithmetic";
import type { Access } from "../../machine/access";
import { KernelError } from "../../machine/interrupts";
import { cursor } from "../../machine/sites";
import { int8_t } from "../../numeric/dtype";
import { t } from "../../text";
import { FRACTAL_LINES, RESULT_ROW_BYTES } from "../cube/fractals";
import { GlobalPointer, type GM_ADDR } from "../memory/global-tensor";
import { LocalTensor } from "../memory/local-tensor";
import { TPosition } from "../memory/positions";
import { defineCall } from "../table";
import type { Side } from "./footprints";
import type { Contribution, Destination, Place, Product } from "./product";

/** The tile that a DataCopyOut callback has to store. */
export interface DataCopyOutParams {
  /** Groups of 16 columns. */
  cBurstNum: number;
  /** The 32 B blocks in each group, which is twice the rows. */
  burstLen: number;
  srcStride: number;
  /** Elements from one row of C to the next. */
  dstStride: number;
  /** Columns. */
  oriNSize: number;
  /** Whether the Fixpipe needs unitFlag 3. */
  enUnitFlag: boolean;
  quantScalar: bigint;
  /** The tile's place in the share, counted in tiles. */
  curM: number;
  curN: number;
}

/** Stores a tile. `gm` points at its place in C, and the last two are what SetUserDefInfo and SetSelfDefineData gave. */
export type MatmulCopyOut = (
  gm: GM_ADDR,
  co1Local: LocalTensor<int8_t>,
  params: DataCopyOutParams,
  tilingPtr: never,
  dataPtr: never,
) => void;

/** Writes `rows` × `columns` of A or B to L1 as NZ. `row` and `col` count base blocks, and `gm` is the share's start. */
export type MatmulCopyIn = (
  matrix: LocalTensor<int8_t>,
  gm: GM_ADDR,
  row: number,
  col: number,
  rows: number,
  columns: number,
  tilingPtr: never,
  dataPtr: never,
) => void;

export interface MatmulCallbacks {
  readonly c: MatmulCopyOut | null;
  readonly a: MatmulCopyIn | null;
  readonly b: MatmulCopyIn | null;
}

export const NO_CALLBACKS: MatmulCallbacks = Object.freeze({ c: null, a: null, b: null });

defineCall({ name: "MatmulCallBackFunc", group: "Matmul", template: ["leading", "leading", "leading"] });

/** Replaces Matmul's copies of C, A and B; null keeps one. Give the result to a Matmul on a cube core as `callbacks`. */
export function MatmulCallBackFunc(
  dataCopyOut: MatmulCopyOut | null = null,
  copyA1: MatmulCopyIn | null = null,
  copyB1: MatmulCopyIn | null = null,
): MatmulCallbacks {
  return { c: dataCopyOut, a: copyA1, b: copyB1 };
}

function pointerTo({ region, at }: Place): GM_ADDR {
  return GlobalPointer.to(region).add(at - region.start);
}

function bytesOf({ region, at, end }: Access, position: TPosition): LocalTensor<int8_t> {
  return new LocalTensor(int8_t).bind(region, position, at - region.start, end - at);
}

/** What follows a callback belongs to the Matmul call again, not to the callback's last line. */
function invoke(callback: (...given: never[]) => void, { userData }: Product, ...given: unknown[]): void {
  if (typeof callback !== "function") throw new KernelError(t("MatmulCallBackFunc needs functions, or null."));
  const { site } = cursor;
  callback(...([...given, ...userData] as never[]));
  cursor.site = site;
}

/** `first` and `extents` each have the operand's lines, and then K. */
export function callCopyIn(
  callback: MatmulCopyIn,
  product: Product,
  side: Side,
  to: Access,
  first: number[],
  extents: number[],
): void {
  const inOrder = (pair: number[]): number[] => (side === "a" ? pair : [pair[1], pair[0]]);
  const target = bytesOf(to, side === "a" ? TPosition.A1 : TPosition.B1);
  invoke(callback, product, target, pointerTo(product[side]), ...inOrder(first), ...inOrder(extents));
}

export function callCopyOut(
  callback: MatmulCopyOut,
  { product, tile }: Contribution,
  from: Access,
  to: Destination,
  enUnitFlag: boolean,
): void {
  const params: DataCopyOutParams = {
    ...{ cBurstNum: ceilDiv(tile.n, FRACTAL_LINES), burstLen: (tile.m * RESULT_ROW_BYTES) / BLOCK_BYTES, srcStride: 0 },
    ...{ dstStride: to.stride / to.dtype.bytes, oriNSize: tile.n, enUnitFlag, curM: tile.row, curN: tile.column },
    quantScalar: typeof product.factors === "bigint" ? product.factors : 0n,
  };
  invoke(callback, product, pointerTo(to), bytesOf(from, TPosition.CO1), params);
}
