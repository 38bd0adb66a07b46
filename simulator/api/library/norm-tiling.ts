// Host-side sizes and tilings for the normalisations. Temporary space follows the vendor's tiling functions.
import { alignUp, BLOCK_BYTES } from "../../arithmetic";
import { KernelError } from "../../machine/interrupts";
import { t } from "../../text";
import type { TmpSize } from "./routine";

/** The shape [B, S, H] of an RmsNorm, and how it is split. Only the four lengths matter here. */
export class RmsNormTiling {
  bLength = 0;
  sLength = 0;
  hLength = 0;
  originalHLength = 0;
  reciprocalOfHLength = 0;
  mainBshLength = 0;
  mainBsLength = 0;
  mainBsLengthAlign = 0;
  loopRound = 0;
  inputTailPos = 0;
  tailBshLength = 0;
  tailBsLength = 0;
}

/** The shape [B, S, H] of a LayerNorm. The vendor's other fields, which only place its temporaries, are left out. */
export class LayerNormTiling {
  bLength = 0;
  sLength = 0;
  hLength = 0;
  originalHLength = 0;
  inputXSize = 0;
  meanVarSize = 0;
  tmpBufSize = 0;
  lastDimValueBack = 0;
}

export function rmsNormScratch(rows: number, length: number, typeSize: number): TmpSize {
  const copies = typeSize === 2 ? 2 : 1;
  const minValue = 4 * (copies * length + 8);
  return {
    maxValue: Math.max(minValue, 4 * (copies * rows * length + alignUp(rows, BLOCK_BYTES / typeSize))),
    minValue,
  };
}

export function layerNormScratch(rows: number, length: number, typeSize: number, isReuseSource = false): TmpSize {
  const copies = isReuseSource && typeSize === 4 ? 2 : 3;
  const size = (elements: number): number =>
    copies * alignUp(4 * elements, BLOCK_BYTES) + 2 * alignUp(4 * rows, BLOCK_BYTES);
  return { maxValue: size(rows * length), minValue: size(length) };
}

function threeAxes(shape: readonly number[]): readonly number[] {
  if (shape?.length !== 3) throw new KernelError(t("This call needs a shape with three axes, [B, S, H]."));
  return shape;
}

/** The least and the most temporary space that RmsNorm uses on a source of shape [B, S, H], in bytes. */
export function GetRmsNormMaxMinTmpSize(shape: readonly number[], typeSize: number, _isBasicBlock?: boolean): TmpSize {
  const [b, s, h] = threeAxes(shape);
  return rmsNormScratch(b * s, h, typeSize);
}

/** Fills `tiling`, and says whether the shapes and the temporary space allow one. `shape` is `originalShape` with padded rows. */
export function GetRmsNormTilingInfo(
  shape: readonly number[],
  originalShape: readonly number[],
  stackBufferByteSize: number,
  typeSize: number,
  tiling: RmsNormTiling,
  _isBasicBlock?: boolean,
): boolean {
  const [[b, s, h], [originalB, originalS, originalH]] = [threeAxes(shape), threeAxes(originalShape)];
  const { minValue } = rmsNormScratch(b * s, h, typeSize);
  const fits =
    b === originalB && s === originalS && originalH > 0 && originalH <= h && (h * typeSize) % BLOCK_BYTES === 0;
  if (!fits || stackBufferByteSize < minValue) return false;
  const rows = Math.min(b * s, Math.floor(stackBufferByteSize / minValue));
  const [loopRound, tailRows] = [Math.floor((b * s) / rows), (b * s) % rows];
  Object.assign(tiling, {
    ...{
      bLength: b,
      sLength: s,
      hLength: h,
      originalHLength: originalH,
      reciprocalOfHLength: Math.fround(1 / originalH),
    },
    ...{ mainBshLength: rows * h, mainBsLength: rows, mainBsLengthAlign: alignUp(rows, 8), loopRound },
    ...{ inputTailPos: loopRound * rows * h, tailBshLength: tailRows * h, tailBsLength: tailRows },
  });
  return true;
}

/** The least and the most temporary space that LayerNorm uses on a source of shape [B, S, H], in bytes. */
export function GetLayerNormMaxMinTmpSize(
  shape: readonly number[],
  typeSize: number,
  isReuseSource?: boolean,
): TmpSize {
  const [b, s, h] = threeAxes(shape);
  return layerNormScratch(b * s, h, typeSize, isReuseSource);
}

/** Fills `tiling` for a source of shape [B, S, H], whose rows lie in UB padded to 32 B. */
export function GetLayerNormNDTilingInfo(
  shape: readonly number[],
  stackBufferSize: number,
  typeSize: number,
  _isReuseSource: boolean,
  tiling: LayerNormTiling,
): void {
  const [b, s, h] = threeAxes(shape);
  const hLength = alignUp(h, BLOCK_BYTES / typeSize);
  Object.assign(tiling, {
    ...{ bLength: b, sLength: s, hLength, originalHLength: h, inputXSize: b * s * hLength, meanVarSize: b * s },
    ...{ tmpBufSize: Math.floor(stackBufferSize / 4), lastDimValueBack: Math.fround(1 / h) },
  });
}
