// The cycles that a vector instruction's repeats take, with UB bank conflicts.
import { BLOCK_BYTES } from "../arithmetic";
import { UB_BANKS, VECTOR_CYCLES } from "../chips/timing";
import type { VectorOperand, VectorRate, VectorWork } from "../machine/work";

const { groups: GROUPS, slabBytes: SLAB_BYTES, readWriteCycles: READ_WRITE_CYCLES } = UB_BANKS;
const ALL_GROUPS = (1 << GROUPS) - 1;
const SHAPES = 9;

/** By block stride modulo 16 and block count: the groups touched from group 0, and the most blocks in one of them. */
const GROUP_MASKS = new Uint16Array(GROUPS * SHAPES);
const DEPTHS = new Uint8Array(GROUPS * SHAPES);
for (let stride = 0; stride < GROUPS; stride++) {
  const hits = new Uint8Array(GROUPS);
  for (let blocks = 1; blocks < SHAPES; blocks++) {
    const [shape, group] = [stride * SHAPES + blocks, ((blocks - 1) * stride) % GROUPS];
    GROUP_MASKS[shape] = GROUP_MASKS[shape - 1] | (1 << group);
    DEPTHS[shape] = Math.max(DEPTHS[shape - 1], ++hits[group]);
  }
}

export function cyclesPerRepeat(rate: VectorRate, elementBytes: number): number {
  return VECTOR_CYCLES[rate][elementBytes > 2 ? 1 : 0];
}

/** The mean cycles of one repeat, given where the operands lie. */
export function cyclesWithConflicts(work: VectorWork): number {
  const { destination, sources, repeats } = work;
  const best = cyclesPerRepeat(work.rate, work.elementBytes);
  // An operation that takes several cycles reads its operands in two halves, and each half meets the conflict.
  const passes = Math.min(best, 2);
  const period = Math.min(repeats, periodOf(work));
  let total = 0;
  for (let repeat = 0; repeat < period; repeat++) {
    // A repeat's write happens while the next repeat reads.
    const written = destination && repeats > 1 ? groupsOf(destination, repeat + GROUPS - 1) : 0;
    let cycles = destination ? depthOf(destination) : 1;
    for (let i = 0; i < sources.length; i++) {
      const source = sources[i];
      if (isRepeated(sources, i)) continue;
      const read = groupsOf(source, repeat);
      let depth = depthOf(source);
      for (let j = 0; j < i; j++) {
        if (read & groupsOf(sources[j], repeat) && !isRepeated(sources, j)) depth += depthOf(sources[j]);
      }
      cycles = Math.max(cycles, depth);
      if (read & written && slabOf(source, repeats) === slabOf(destination!, repeats)) {
        cycles = Math.max(cycles, READ_WRITE_CYCLES);
      }
    }
    total += Math.max(best, cycles * passes);
  }
  return period > 0 ? total / period : best;
}

/** After this many repeats, every operand is back in the same groups. */
function periodOf({ destination, sources }: VectorWork): number {
  let strides = GROUPS | (destination?.repeatStride ?? 0);
  for (const source of sources) strides |= source.repeatStride;
  return GROUPS / (strides & -strides);
}

function shapeOf({ blockStride, blocks }: VectorOperand): number {
  return (blockStride & (GROUPS - 1)) * SHAPES + (blockStride === 0 ? 1 : Math.min(blocks, SHAPES - 1));
}

function depthOf(operand: VectorOperand): number {
  return DEPTHS[shapeOf(operand)] || 1;
}

function groupsOf(operand: VectorOperand, repeat: number): number {
  const first = (operand.address / BLOCK_BYTES + repeat * operand.repeatStride) & (GROUPS - 1);
  const shifted = GROUP_MASKS[shapeOf(operand)] << first;
  return (shifted | (shifted >>> GROUPS)) & ALL_GROUPS;
}

/** The 64 KiB of UB that holds the operand's middle. */
function slabOf({ address, repeatStride }: VectorOperand, repeats: number): number {
  return Math.floor((address + (repeats >> 1) * repeatStride * BLOCK_BYTES) / SLAB_BYTES);
}

/** An operand that is given twice, as in Mul(y, x, x), is read once. */
function isRepeated(sources: readonly VectorOperand[], index: number): boolean {
  const { address, blockStride, repeatStride } = sources[index];
  for (let i = 0; i < index; i++) {
    const other = sources[i];
    if (other.address === address && other.blockStride === blockStride && other.repeatStride === repeatStride)
      return true;
  }
  return false;
}
