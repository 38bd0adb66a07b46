// Where slices are too narrow to tell apart, a lane is a row of shaded cells, each sent as one character.

export const SHADES = 8;
const PLAIN = "a".charCodeAt(0);
const HIGHLIGHTED = "A".charCodeAt(0);

/** `busy` is a share of the cell. Any work at all gets a shade, so that nothing vanishes on zooming out. */
export function encodeCell(busy: number, isHighlighted: boolean): string {
  const shade = busy > 1e-9 ? Math.min(SHADES, Math.max(1, Math.round(busy * SHADES))) : 0;
  return String.fromCharCode((isHighlighted ? HIGHLIGHTED : PLAIN) + shade);
}

/** Visits each stretch of equal cells that is not blank. `shade` runs from 0 to SHADES. */
export function forEachStretch(
  cells: string,
  visit: (first: number, count: number, shade: number, isHighlighted: boolean) => void,
): void {
  for (let first = 0, end = 1; first < cells.length; first = end++) {
    const code = cells.charCodeAt(first);
    while (cells.charCodeAt(end) === code) end++;
    if (code !== PLAIN) visit(first, end - first, code - (code < PLAIN ? HIGHLIGHTED : PLAIN), code < PLAIN);
  }
}
