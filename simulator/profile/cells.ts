// Where slices are too narrow to tell apart, a lane is a row of shaded cells, each sent as one character.

export const SHADES = 8;
const PLAIN = "a".charCodeAt(0);
const HIGHLIGHTED = "A".charCodeAt(0);

/** `busy` is a share of the cell. Any work at all gets a shade, so that nothing vanishes on zooming out. */
export function encodeCell(busy: number, isHighlighted: boolean): string {
  const shade = busy > 1e-4 ? Math.min(SHADES, Math.max(1, Math.round(busy * SHADES))) : 0;
  return String.fromCharCode((isHighlighted ? HIGHLIGHTED : PLAIN) + shade);
}

/** From 0 to SHADES. */
export function shadeAt(cells: string, cell: number): number {
  return cells.charCodeAt(cell) - (isHighlightedAt(cells, cell) ? HIGHLIGHTED : PLAIN);
}

export function isHighlightedAt(cells: string, cell: number): boolean {
  return cells.charCodeAt(cell) < PLAIN;
}
