/** Looks at the part of one range that lies in the queried span, and ends the search by returning true. */
export type RangeTest<Value> = (value: Value, start: number, end: number) => boolean | void;

const MAX_CHUNK_LENGTH = 64;

/** Neighbouring ranges. Each reaches to the next one's start, and the last to `end`. */
class Chunk<Value> {
  private recent = 0;

  constructor(
    readonly starts: number[],
    readonly values: Value[],
    public end: number,
  ) {}

  /** A check of some bytes is mostly followed by a record of the same ones. */
  indexOf(at: number): number {
    const { starts, recent } = this;
    const last = starts.length - 1;
    if (recent <= last && starts[recent] <= at && (recent === last || at < starts[recent + 1])) return recent;
    if (recent <= last && at < starts[recent] && recent > 0 && starts[recent - 1] <= at) return recent - 1;
    return (this.recent = lastAtOrBelow(starts, at));
  }
}

/** Gives every address a value. Time and memory depend on the number of ranges, not on their length. */
export class RangeMap<Value> {
  private readonly chunks: Chunk<Value>[];
  private readonly chunkStarts = [-Infinity];
  private recent = 0;

  /** `onReplace` hears of each value that loses addresses to another. */
  constructor(
    initial: Value,
    private readonly onReplace?: (value: Value) => void,
  ) {
    this.chunks = [new Chunk([-Infinity], [initial], Infinity)];
  }

  get(at: number): Value {
    const chunk = this.chunks[this.chunkAt(at)];
    return chunk.values[chunk.indexOf(at)];
  }

  /**
   * Whether `test` holds for a range between `start` and `end`, or there are more than `most` ranges to look at.
   * It sees them in order, and must not change the map.
   */
  some(start: number, end: number, test: RangeTest<Value>, most = -1): boolean {
    for (let at = start, left = most, index = this.chunkAt(start); at < end; index++) {
      const chunk = this.chunks[index];
      const { starts, values, end: chunkEnd } = chunk;
      for (let i = chunk.indexOf(at); i < starts.length && at < end; i++) {
        const next = i + 1 < starts.length ? starts[i + 1] : chunkEnd;
        if (left-- === 0 || test(values[i], at, next < end ? next : end)) return true;
        at = next;
      }
    }
    return false;
  }

  set(start: number, end: number, value: Value): void {
    if (!this.setInPlace(this.chunks[this.chunkAt(start)], start, end, value)) this.setAcross(start, end, value);
  }

  /**
   * The usual cases, which move no entry: the bytes have the value already, are exactly one range, or lengthen the range
   * before them. A buffer's range is not merged with equal neighbours, because its next use would split it off again.
   */
  private setInPlace(chunk: Chunk<Value>, start: number, end: number, value: Value): boolean {
    const { starts, values } = chunk;
    const index = chunk.indexOf(start);
    const next = index + 1 < starts.length ? starts[index + 1] : chunk.end;
    if (values[index] === value) return end <= next;
    if (starts[index] !== start || end > next || end <= start) return false;
    if (end < next && (index === 0 || values[index - 1] !== value)) return false;
    this.onReplace?.(values[index]);
    if (end === next) values[index] = value;
    else starts[index] = end;
    return true;
  }

  private setAcross(start: number, end: number, value: Value): void {
    for (let at = start; at < end;) {
      const index = this.chunkAt(at);
      const chunk = this.chunks[index];
      if (chunk.end < end) this.absorbCovered(index, end);
      const stop = chunk.end < end ? chunk.end : end;
      this.setWithin(chunk, at, stop, value);
      if (chunk.starts.length > MAX_CHUNK_LENGTH) this.split(index);
      at = stop;
    }
  }

  private chunkAt(at: number): number {
    const { recent } = this;
    if (at >= this.chunkStarts[recent] && at < this.chunks[recent].end) return recent;
    return (this.recent = lastAtOrBelow(this.chunkStarts, at));
  }

  /** Drops the chunks after `index` that end by `end`, and stretches it over their addresses. */
  private absorbCovered(index: number, end: number): void {
    const count = lastAtOrBelow(this.chunkStarts, end) - index - 1;
    if (count <= 0) return;
    this.chunkStarts.splice(index + 1, count);
    for (const { values, end: covered } of this.chunks.splice(index + 1, count)) {
      if (this.onReplace) values.forEach(this.onReplace);
      this.chunks[index].end = covered;
    }
  }

  private setWithin(chunk: Chunk<Value>, start: number, end: number, value: Value): void {
    const { starts, values, end: chunkEnd } = chunk;
    const { length } = starts;
    const first = chunk.indexOf(start);
    let after = first + 1;
    while (after < length && starts[after] < end) after++;
    if (after === first + 1 && values[first] === value) return;
    if (this.onReplace) for (let i = first; i < after; i++) this.onReplace(values[i]);

    const lastValue = values[after - 1];
    const isCut = end < (after < length ? starts[after] : chunkEnd);
    const keepsTail = isCut && lastValue !== value;
    if (!isCut && after < length && values[after] === value) after++;
    let slot = starts[first] < start ? first + 1 : first;
    const isNew = slot === 0 || values[slot - 1] !== value;

    const growth = slot + Number(isNew) + Number(keepsTail) - after;
    if (growth !== 0) shiftTail(starts, values, after, growth);
    if (isNew) {
      starts[slot] = start;
      values[slot++] = value;
    }
    if (keepsTail) {
      starts[slot] = end;
      values[slot] = lastValue;
    }
  }

  private split(index: number): void {
    const chunk = this.chunks[index];
    const half = chunk.starts.length >> 1;
    const upper = new Chunk(chunk.starts.splice(half), chunk.values.splice(half), chunk.end);
    [chunk.end] = upper.starts;
    this.chunks.splice(index + 1, 0, upper);
    this.chunkStarts.splice(index + 1, 0, chunk.end);
  }
}

/** Moves the entries from `from` on by `distance` places. On short arrays this is much faster than `splice`. */
function shiftTail<Value>(starts: number[], values: Value[], from: number, distance: number): void {
  const { length } = starts;
  if (distance > 0) {
    for (let i = 0; i < distance; i++) {
      starts.push(0);
      values.push(values[0]);
    }
    for (let i = length - 1; i >= from; i--) {
      starts[i + distance] = starts[i];
      values[i + distance] = values[i];
    }
    return;
  }
  for (let i = from; i < length; i++) {
    starts[i + distance] = starts[i];
    values[i + distance] = values[i];
  }
  for (let i = 0; i > distance; i--) {
    starts.pop();
    values.pop();
  }
}

function lastAtOrBelow(sorted: readonly number[], key: number): number {
  let low = 0;
  for (let high = sorted.length - 1; low < high;) {
    const middle = (low + high + 1) >> 1;
    if (sorted[middle] <= key) low = middle;
    else high = middle - 1;
  }
  return low;
}
