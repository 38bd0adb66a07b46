import type { Location } from "../simulator/machine/sites";
import type { Span } from "./translate/output";

/** Gives the origin of the smallest marked span around a piece of the translated text. Spans nest, and never cross. */
export function originsOf(
  text: string,
  spans: readonly Span[],
  otherwise: Location,
): (start: number, end: number) => Location {
  const sorted = spans.toReversed().sort((a, b) => a.start - b.start || b.end - a.end);
  const parents = new Map<Span, Span | undefined>();
  const open: Span[] = [];
  for (const span of sorted) {
    while (open.length > 0 && open[open.length - 1].end < span.end) open.pop();
    parents.set(span, open.at(-1));
    open.push(span);
  }
  return (start, end) => {
    let [low, high] = [0, sorted.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (sorted[middle].start <= start) low = middle + 1;
      else high = middle;
    }
    let span: Span | undefined = sorted[low - 1];
    // Of a loop only the head is marked, and what is asked for may be a little longer.
    const isLoop = span?.start === start && /^(for|while|do)\b/.test(text.slice(start, start + 6));
    while (span && span.end < end && !isLoop) span = parents.get(span);
    return (span ?? sorted[low - 1])?.location ?? otherwise;
  };
}
