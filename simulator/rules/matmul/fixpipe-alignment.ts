import { alignUp } from "../../arithmetic";
import type { Core } from "../../machine/core";
import { cursor } from "../../machine/sites";
import type { DType } from "../../numeric/dtype";
import { t } from "../../text";
import { defineRule } from "../rule";

const fixpipeAlignment = defineRule({
  id: "fixpipe-alignment",
  severity: "warning",
  summary: "Result tiles reach GM off a 512 B boundary.",
});

export const GM_LINE_BYTES = 512;

/** Row-major result tiles that lie side by side in GM. */
export interface ResultTiles {
  dtype: DType;
  /** Bytes from the start of the GM buffer to the first tile. */
  offset: number;
  /** Bytes from one row to the next. */
  pitch: number;
  /** Columns of one tile, and of all the tiles together. */
  tileWidth: number;
  width: number;
  /** Set for a Matmul, whose tile width is baseN: the site that chose it, or -1 if that is not known. */
  chosenAt?: number;
}

export function checkFixpipeAlignment(
  core: Core,
  { dtype, offset, pitch, tileWidth, width, chosenAt }: ResultTiles,
): void {
  const tileBytes = tileWidth * dtype.bytes;
  // A tile that spans whole rows is one contiguous write.
  if (!(pitch > Math.min(tileWidth, width) * dtype.bytes)) return;
  const wanted = GM_LINE_BYTES / dtype.bytes;
  const { findings } = core.launch;
  const here = cursor.site;
  if (pitch % GM_LINE_BYTES > 0) {
    const columns = pitch / dtype.bytes;
    const message = (): string =>
      t(
        "The rows of the result are {0} B apart, so its tiles reach GM off a 512 B boundary whatever their shape. Padding the rows from {1} to {2} elements would speed up Fixpipe.",
        pitch,
        columns,
        alignUp(columns, wanted),
      );
    return core.report(fixpipeAlignment, message, { severity: "advice" });
  }
  const startsOff = offset % GM_LINE_BYTES > 0;
  const isMatmul = chosenAt !== undefined;
  if (pitch % GM_LINE_BYTES === 0 && tileBytes % GM_LINE_BYTES > 0 && (isMatmul ? width > tileWidth : startsOff)) {
    const site = isMatmul && chosenAt >= 0 ? chosenAt : here;
    const message = (): string =>
      t(
        "Result tiles are {0} {1} elements ({2} B) wide, so they reach GM off a 512 B boundary, which slows Fixpipe. Make {3} a multiple of {4}.",
        tileWidth,
        dtype.name,
        tileBytes,
        isMatmul ? "baseN" : "nSize",
        wanted,
      );
    const related = site === here ? [] : [{ site: here, message: () => t("The tiles are written here.") }];
    return findings.report(fixpipeAlignment, site, message, { related });
  }
  if (!startsOff || (isMatmul && chosenAt >= 0 && findings.has(fixpipeAlignment, chosenAt))) return;
  const message = (): string =>
    t(
      "This part of the result starts {0} B past a 512 B boundary in GM, which slows Fixpipe. Give each core a multiple of {1} columns.",
      offset % GM_LINE_BYTES,
      wanted,
    );
  core.report(fixpipeAlignment, message, { severity: "advice" });
}
