// The general overlap rule: in one repeat a source and dst coincide or are disjoint, and no repeat reads what an
// earlier one wrote.
import { BLOCK_BYTES } from "../../arithmetic";
import type { Core } from "../../machine/core";
import { operandOverlap, reportPartialOverlap, reportRepeatDependence } from "../../rules/calls/operand-overlap";
import { t } from "../../text";
import type { Lanes } from "./lanes";
import { forEachPiece, type Operand } from "./operand";

/** How a source lies to the destination: no byte in common, element on element, or otherwise. */
export type Overlap = "none" | "inPlace" | "shifted";

export function endOf(operand: Operand, lanes: Lanes): number {
  const last = Math.max(operand.offsetOf(0, lanes.perRepeat - 1) + operand.elementBytes, BLOCK_BYTES);
  return operand.at + operand.offsetOf(lanes.totalRepeats - 1, 0) + last;
}

/** Whether two repeats may touch the same block. */
export function revisitsBlocks(operand: Operand, lanes: Lanes): boolean {
  if (lanes.totalRepeats <= 1) return false;
  const last = lanes.spans[lanes.spans.length - 1];
  return operand.offsetOf(1, 0) <= operand.offsetOf(0, last.lane + last.length - 1);
}

/** Visits each block of one repeat, with a bit for each of its bytes that takes part. */
function forEachBlock(operand: Operand, lanes: Lanes, repeat: number, visit: (at: number, bits: number) => void): void {
  const perBlock = BLOCK_BYTES / operand.elementBytes;
  forEachPiece(lanes, repeat, perBlock, (lane, length) => {
    const inside = lane % perBlock;
    const bits = -1 >>> (BLOCK_BYTES - Math.ceil(length * operand.elementBytes));
    visit(operand.addressOf(repeat, lane - inside), bits << (inside * operand.elementBytes));
  });
}

/** `accumulates` lets repeats read their predecessors' results, if the source or dst stays in one place. */
export function checkOverlap(core: Core, lanes: Lanes, dst: Operand, source: Operand, accumulates: boolean): Overlap {
  if (!(source.at < endOf(dst, lanes) && dst.at < endOf(source, lanes))) return "none";
  const isSameShape = source.elementBytes === dst.elementBytes && source.blockStride === dst.blockStride;
  const isInStep = lanes.totalRepeats === 1 || source.repeatStride === dst.repeatStride;
  const isInPlace = isSameShape && isInStep && source.at === dst.at;
  if (isInPlace && !revisitsBlocks(dst, lanes)) return "inPlace";
  const mayDepend = accumulates && (source.repeatStride === 0 || dst.repeatStride === 0);
  // A count this large has left UB, which has been reported.
  if (lanes.totalRepeats <= 2 ** 16) checkBlocks(core, lanes, dst, source, mayDepend);
  return isInPlace || mayDepend ? "inPlace" : "shifted";
}

function checkBlocks(core: Core, lanes: Lanes, dst: Operand, source: Operand, mayDepend: boolean): void {
  const written = new Map<number, { bits: number; repeat: number }>();
  let writer = -1;
  let isPartial = false;
  for (let repeat = 0; repeat < lanes.totalRepeats; repeat++) {
    const read = new Map<number, number>();
    forEachBlock(source, lanes, repeat, (at, bits) => {
      read.set(at, bits | (read.get(at) ?? 0));
      const earlier = written.get(at);
      if (earlier && earlier.bits & bits && !mayDepend) writer = earlier.repeat;
    });
    if (writer >= 0 && isShortWidening(lanes, dst, source)) return warnOfShortWidening(core, source.name);
    if (writer >= 0) return reportRepeatDependence(core, source.name, writer, repeat);
    // Operands of different widths cannot coincide; there, a repeat reads all of its source before it writes.
    const mustBeApart = source.elementBytes === dst.elementBytes && !coincide(lanes, repeat, dst, source);
    forEachBlock(dst, lanes, repeat, (at, bits) => {
      if (mustBeApart && (read.get(at) ?? 0) & bits) isPartial = true;
      written.set(at, { bits: bits | (written.get(at)?.bits ?? 0), repeat });
    });
    if (isPartial) return reportPartialOverlap(core, dst.name, source.name, Math.abs(dst.at - source.at));
  }
}

/** The manual forbids it like any dependence between repeats, but one of the vendor's samples for A2 does just this. */
function isShortWidening(lanes: Lanes, dst: Operand, source: Operand): boolean {
  return lanes.totalRepeats === 2 && dst.at === source.at && source.elementBytes === 1 && dst.elementBytes === 2;
}

function warnOfShortWidening(core: Core, source: string): void {
  core.report(
    operandOverlap,
    t(
      "The second repeat of this {0} reads {1} from bytes that the first writes. The manual forbids that, though two repeats may get the old values, as they do here. Write to another buffer.",
      ...[core.site.callee, source],
    ),
    { severity: "warning" },
  );
}

function coincide(lanes: Lanes, repeat: number, dst: Operand, source: Operand): boolean {
  const agree = (lane: number): boolean => dst.addressOf(repeat, lane) === source.addressOf(repeat, lane);
  return lanes.spansOf(repeat).every(({ lane, length }) => agree(lane) && agree(lane + length - 1));
}
