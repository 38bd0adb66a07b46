import { KernelError } from "../machine/interrupts";
import { codecOf } from "../numeric/elements";
import { HALF_VALUES } from "../numeric/float16";
import { Heap, HEAP_START, MAX_HEAP_BYTES } from "../numeric/heap";
import { t } from "../text";
import type { GlobalBuffer } from "./buffers";
import { fillBuffer } from "./fill";

/** Where a buffer's bytes are. */
export interface Place {
  heap: Heap;
  at: number;
}

const NO_HALVES: Uint16Array = new Uint16Array(0);
const NO_FLOATS: Float32Array = new Float32Array(0);

/** The values that a buffer has before the kernel runs. They are made on first use, and survive the kernel's writes. */
export class Contents {
  private current: Place | undefined;
  // References call `at` for every element, so the two common types get a direct view.
  private halves = NO_HALVES;
  private floats = NO_FLOATS;

  constructor(private readonly buffer: GlobalBuffer) {}

  get place(): Place {
    if (!this.current) {
      const place = this.privatePlace();
      fillBuffer(this.buffer, place);
      this.use(place);
    }
    return this.current!;
  }

  at(index: number): number {
    const bits = this.halves[index];
    if (bits !== undefined) return HALF_VALUES[bits];
    return this.floats[index] ?? this.slowAt(index);
  }

  /** Puts the values into a run's heap. */
  load(target: Place): void {
    if (this.current) this.copyTo(target);
    else fillBuffer(this.buffer, target);
    this.use(target);
  }

  /** Takes the values to be at `place` already. */
  use(place: Place): void {
    const { dtype, length } = this.buffer;
    const { buffer } = place.heap.memory;
    this.current = place;
    if (dtype.name === "half") this.halves = new Uint16Array(buffer, place.at, length);
    if (dtype.name === "float") this.floats = new Float32Array(buffer, place.at, length);
  }

  /** Moves the values out of the run's heap, before the kernel overwrites them. */
  preserve(): void {
    const place = this.privatePlace();
    this.copyTo(place);
    this.use(place);
  }

  private slowAt(index: number): number {
    const { name, length, dtype, fill } = this.buffer;
    if (fill === undefined) throw new KernelError(t("{0} has no values before the kernel runs.", name));
    if (!(Number.isInteger(index) && index >= 0 && index < length)) {
      throw new KernelError(t("{0}.at({1}) is outside its {2} elements.", name, String(index), length));
    }
    const { heap, at } = this.place;
    return codecOf(dtype).read(heap.view, at + index * dtype.bytes) as number;
  }

  private privatePlace(): Place {
    const { name, bytes } = this.buffer;
    if (HEAP_START + bytes > MAX_HEAP_BYTES) throw new KernelError(t("{0} is too large to hold: {1} B.", name, bytes));
    return { heap: Heap.allocate(HEAP_START + bytes), at: HEAP_START };
  }

  private copyTo({ heap, at }: Place): void {
    const source = this.current!;
    heap.u8.set(source.heap.u8.subarray(source.at, source.at + this.buffer.bytes), at);
  }
}
