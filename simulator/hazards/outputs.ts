// What the outputs hold when the kernel has ended, and who put it there.
import type { PlacedBuffer } from "../launch/plan";
import type { Reporter } from "../rules/hazards/reporter";
import { reportUndefinedOutput, reportUnwritten, type Elements } from "../rules/hazards/uninitialized";
import type { History, Touch } from "./history";
import type { UndefinedBytes } from "./undefined-bytes";

interface Exposure extends Elements {
  writer: Touch | undefined;
  mark: number;
}

/** Undefined bytes are judged only now, because a later store may have replaced them. */
export function checkOutputDefined(
  reporter: Reporter,
  { buffer, region }: PlacedBuffer,
  history: History,
  tracker: UndefinedBytes,
): void {
  const bySite = new Map<number | undefined, Exposure>();
  const size = buffer.dtype.bytes;
  for (const { start, end, mark } of tracker.marks.rangesInBuffer(region)) {
    const writer = history.lastWriter(region.start + start);
    const first = Math.floor(start / size);
    const exposure = bySite.get(writer?.site) ?? { writer, mark, first, count: 0 };
    exposure.count += Math.min(buffer.length, Math.ceil(end / size)) - first;
    bySite.set(writer?.site, exposure);
  }
  for (const { writer, mark, ...elements } of bySite.values()) {
    if (writer) reportUndefinedOutput(reporter, buffer, elements, writer, tracker.originOf(mark));
    else reportUnwritten(reporter, buffer, elements);
  }
}
