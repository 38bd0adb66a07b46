import type { Access } from "../../machine/access";
import type { Core } from "../../machine/core";
import { t } from "../../text";
import { defineRule, WRONG_DATA } from "../rule";

export const operandOverlap = defineRule({
  id: "operand-overlap",
  severity: "error",
  summary: "The operands of a call overlap in a way that it does not allow.",
  consequences: WRONG_DATA,
});

/** Whether the ranges from first to last byte meet. In the static read, an unknown range meets nothing. */
export function extentsMeet(first: Access, second: Access): boolean {
  return Math.max(first.at, second.at) < Math.min(first.end, second.end);
}

function sharesBytes(first: Access, second: Access): boolean {
  if (!extentsMeet(first, second)) return false;
  const runs = [first, second].flatMap((access, side) => {
    const starts: { at: number; end: number; side: number }[] = [];
    access.forEachRun((at) => starts.push({ at, end: at + access.bytes, side }));
    return starts;
  });
  const reached = [-Infinity, -Infinity];
  return runs
    .sort((a, b) => a.at - b.at)
    .some(({ at, end, side }) => {
      reached[side] = end;
      return at < reached[1 - side];
    });
}

/**
 * Reports the first two operands that share a byte; the keys are their names in the call's signature.
 * `mayCoincide` names the operands that may also cover exactly the same bytes as one another.
 */
export function checkDisjoint(
  core: Core,
  operands: Readonly<Record<string, Access | undefined>>,
  mayCoincide: readonly string[] = [],
): boolean {
  const names = Object.keys(operands);
  for (let i = 0; i < names.length; i++) {
    for (let j = i + 1; j < names.length; j++) {
      const first = operands[names[i]];
      const second = operands[names[j]];
      if (!first || !second) continue;
      const canCoincide = mayCoincide.includes(names[i]) && mayCoincide.includes(names[j]);
      if ((canCoincide && first.at === second.at) || !sharesBytes(first, second)) continue;
      const distance = Math.abs(first.at - second.at);
      if (canCoincide) reportPartialOverlap(core, names[i], names[j], distance);
      else {
        const values = [names[i], names[j], first.region.name, distance, core.site.callee];
        core.report(
          operandOverlap,
          t(
            "{0} and {1} overlap in {2}, starting {3} B apart, but {4} allows no overlap. Give each its own space.",
            ...values,
          ),
        );
      }
      return false;
    }
  }
  return true;
}

export function reportPartialOverlap(core: Core, first: string, second: string, distance: number): void {
  core.report(
    operandOverlap,
    t(
      "{0} and {1} overlap in part, starting {2} B apart. {3} needs them to cover exactly the same bytes, or none in common.",
      ...[first, second, distance, core.site.callee],
    ),
  );
}

export function reportRepeatDependence(core: Core, source: string, writer: number, reader: number): void {
  core.report(
    operandOverlap,
    t(
      "Repeat {0} of this {1} reads {2} from bytes that repeat {3} writes, and may get the old or the new values. Write to another buffer, or split the call.",
      ...[reader, core.site.callee, source, writer],
    ),
  );
}
