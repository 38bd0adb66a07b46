import { KernelError } from "../../machine/interrupts";
import { DType } from "../../numeric/dtype";
import { t } from "../../text";
import { checkedPosition, type TPosition } from "../memory/positions";
import { checkedType } from "../memory/tensor";
import { defineCall } from "../table";

/** How a matrix is laid out. */
export enum CubeFormat {
  /** Row-major. */
  ND = 0,
  /** Groups of 32 B columns (16 columns for C), each with all its rows one after another. */
  NZ = 1,
  /** For C: row-major, with each row padded to 32 B. */
  ND_ALIGN = 5,
  /** For A: a single row. */
  VECTOR = 7,
}

/** How the matrices of a batch lie together. S counts rows and D columns; B, N and G count matrices. */
export enum LayoutMode {
  NONE,
  BSNGD,
  SBNGD,
  BNGS1S2,
  /** One whole matrix after another. */
  NORMAL,
}

/** Where one matrix of a Matmul lies, and in what form. */
export interface MatmulType<T extends DType = DType> {
  readonly pos: TPosition;
  readonly format: CubeFormat;
  readonly T: T;
  readonly isTrans: boolean;
  readonly layout: LayoutMode;
  readonly ibShare: boolean;
}

defineCall({ name: "MatmulType", group: "Matmul", template: Array(6).fill("leading") });

/**
 * Describes A, B, C or the bias. `isTrans` allows SetTensorA or SetTensorB to take the matrix transposed, and
 * `ibShare` lets a block's two vector cores share one copy of it in L1.
 */
export function MatmulType<T extends DType>(
  pos: TPosition,
  format: CubeFormat,
  dtype: T,
  isTrans = false,
  layout: LayoutMode = LayoutMode.NONE,
  ibShare = false,
): MatmulType<T> {
  if (!(format in CubeFormat)) throw new KernelError(t("This call needs a CubeFormat."));
  return {
    pos: checkedPosition(pos),
    format,
    T: checkedType(dtype),
    isTrans: Boolean(isTrans),
    layout,
    ibShare: Boolean(ibShare),
  };
}

export interface MatmulTypes {
  a: MatmulType;
  b: MatmulType;
  c: MatmulType;
  bias: MatmulType;
}

export function checkedTypes(types: MatmulTypes): MatmulTypes {
  if (Object.values(types).every((type: MatmulType | undefined) => type?.T instanceof DType)) return types;
  throw new KernelError(t("A, B, C and the bias must each be described by MatmulType(position, format, type)."));
}
