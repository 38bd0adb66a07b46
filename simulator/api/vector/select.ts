import { Memory } from "../../chips/memories";
import type { Access } from "../../machine/access";
import type { Core } from "../../machine/core";
import type { Marks } from "../../machine/instruction";
import { KernelError } from "../../machine/interrupts";
import { uint16_t, uint32_t, uint64_t, uint8_t, type DType } from "../../numeric/dtype";
import { codecOf } from "../../numeric/elements";
import type { Heap } from "../../numeric/heap";
import type { Run } from "../../numeric/vector-runs";
import { checkedInteger } from "../../rules/calls/parameter-range";
import { unsupported } from "../../rules/calls/unsupported";
import { t } from "../../text";
import type { LocalTensor } from "../memory/local-tensor";
import { checkSameType, touch } from "../memory/operands";
import { Tensor } from "../memory/tensor";
import { onEveryArch } from "../table";
import { checkBitsType } from "./bits-type";
import { emitElementwise, markLanes, readMark, type Iteration } from "./elementwise";
import {
  beginVectorCall,
  binaryIteration,
  checkedScalar,
  defineVectorCall,
  FLOATS,
  TWO_TYPES,
  type BinaryRepeatParams,
} from "./forms";
import type { Lanes, MaskOptions } from "./lanes";
import type { Mask } from "./mask";
import { checkReservedTail } from "./scratch";
import type { Like } from "./signatures";
import { resultRegistersOf } from "./state";

/** What Select chooses between, and which bits it uses. */
export enum SELMODE {
  /** Two tensors; every repeat uses the same, first bits. */
  VSEL_CMPMASK_SPR,
  /** A tensor and a scalar; each repeat uses the next bits. */
  VSEL_TENSOR_SCALAR_MODE,
  /** Two tensors; each repeat uses the next bits. */
  VSEL_TENSOR_TENSOR_MODE,
}

/** A tensor that holds one bit for each element. */
export type SelectionBits = LocalTensor<uint8_t | uint16_t | uint32_t | uint64_t>;

const SELECT = defineVectorCall("Select", "binary", onEveryArch(FLOATS), TWO_TYPES);
const FROM_REGISTERS = { isSetMask: false };

/** What a Select's arguments come to. Where `selMask` or `src1` is missing, SetCmpMask has given it. */
interface Selection {
  mode: unknown;
  dst: Tensor;
  selMask?: Tensor;
  src0: Tensor;
  src1?: Tensor | number;
  form: unknown[];
}

/** The selecting bits, and which of them an element uses. */
class Selector {
  private readonly period: number;

  constructor(
    private readonly core: Core,
    private readonly mode: SELMODE,
    lanes: Lanes,
    readonly access: Access | undefined,
  ) {
    this.period = mode === SELMODE.VSEL_CMPMASK_SPR ? lanes.perRepeat - 1 : -1;
  }

  bitOf(element: number): number {
    return element & this.period;
  }

  bytes({ u8 }: Heap): Uint8Array {
    if (this.access) return u8.subarray(this.access.at, this.access.end);
    const { cmpMask } = resultRegistersOf(this.core);
    if (this.mode === SELMODE.VSEL_CMPMASK_SPR) return cmpMask;
    const [base, size] = [this.core.bases[Memory.UB], this.core.chip.capacity[Memory.UB]];
    return u8.subarray(base, base + size).subarray(new DataView(cmpMask.buffer).getUint32(0, true));
  }

  takesFirst(bytes: Uint8Array, element: number): boolean {
    const bit = this.bitOf(element);
    return ((bytes[bit >> 3] >> (bit & 7)) & 1) === 1;
  }
}

function selectRun(core: Core, heap: Heap, selector: Selector, dtype: DType, src1: Selection["src1"]): Run {
  const bytes = selector.bytes(heap);
  const words = dtype.bytes === 2 ? heap.u16 : heap.u32;
  if (typeof src1 === "number") codecOf(dtype).write(heap.view, heap.scratch, src1);
  else if (!src1) heap.u8.set(resultRegistersOf(core).cmpMask, heap.scratch);
  const step = src1 instanceof Tensor ? 1 : 0;
  return (to, a, b, count, first) => {
    const [target, one, other] = [to / dtype.bytes, a / dtype.bytes, (step ? b : heap.scratch) / dtype.bytes];
    for (let i = 0; i < count; i++)
      words[target + i] = words[selector.takesFirst(bytes, first + i) ? one + i : other + i * step];
  };
}

/** Without values the choice is not known, so an element is undefined only if both candidates are. */
function markSelected(core: Core, marks: Marks, { lanes, dst, sources }: Iteration, selector: Selector): void {
  const bytes = core.launch.heap && selector.bytes(core.launch.heap);
  markLanes(marks, lanes, dst, (repeat, lane) => {
    const element = repeat * lanes.perRepeat + lane;
    const ofBit = selector.access ? marks.read(selector.access.at + (selector.bitOf(element) >> 3), 1) : 0;
    const first = readMark(marks, sources[0], repeat, lane);
    const second = sources[1] ? readMark(marks, sources[1], repeat, lane) : 0;
    return ofBit || (bytes ? (selector.takesFirst(bytes, element) ? first : second) : second && first);
  });
}

function bitsUsed(mode: SELMODE, lanes: Lanes): number {
  if (lanes.isUnknown || Number.isNaN(mode)) return NaN;
  const repeat = mode === SELMODE.VSEL_CMPMASK_SPR ? 0 : lanes.totalRepeats - 1;
  const { lane, length } = lanes.spansOf(repeat).at(-1)!;
  return repeat * lanes.perRepeat + lane + length;
}

function checkedMode(core: Core, { mode: given, src1, selMask }: Selection): SELMODE {
  const mode = checkedInteger(core, "selMode", given, SELMODE.VSEL_CMPMASK_SPR, SELMODE.VSEL_TENSOR_TENSOR_MODE);
  if (Number.isNaN(mode)) return mode;
  if (src1 instanceof Tensor === (mode === SELMODE.VSEL_TENSOR_SCALAR_MODE)) {
    throw new KernelError(
      t("Select needs a scalar as src1 with VSEL_TENSOR_SCALAR_MODE, and a tensor with the other modes."),
    );
  }
  if (mode === SELMODE.VSEL_CMPMASK_SPR) return mode;
  if (core.chip.arch === "910")
    core.report(unsupported, t("On {0}, Select takes only VSEL_CMPMASK_SPR.", core.chip.name));
  else if (selMask && src1 !== undefined) checkReservedTail(core);
  return mode;
}

function select(selection: Selection): void {
  const { dst, selMask, src0, src1, form } = selection;
  const second = src1 instanceof Tensor ? src1 : src0;
  const core = beginVectorCall(SELECT, dst, src0, second, selMask ?? dst);
  if (!core) return;
  if (
    selMask &&
    !checkBitsType(core, t("the selMask of Select"), selMask.dtype, [uint8_t, uint16_t, uint32_t, uint64_t])
  )
    return;
  checkSameType(core, dst, src0, second);
  const other = src1 === undefined || src1 instanceof Tensor ? src1 : Number(checkedScalar(core, src1));
  const mode = checkedMode(core, selection);
  const iteration = binaryIteration(core, dst, src0, second, form);
  if (second !== src1) iteration.sources = iteration.sources.slice(0, 1);
  if (iteration.lanes.isEmpty) return;
  const access = selMask && touch(core, selMask, { bytes: Math.ceil(bitsUsed(mode, iteration.lanes) / 8) });
  const selector = new Selector(core, mode, iteration.lanes, access);
  emitElementwise(core, SELECT, iteration, (heap) => selectRun(core, heap, selector, dst.dtype, other), {
    extra: { reads: access ? [access] : [], flow: (marks) => markSelected(core, marks, iteration, selector) },
  });
}

/** Takes src0 where a bit of selMask is 1, and src1 where it is 0. All modes but VSEL_CMPMASK_SPR need the last 8 KB of UB. */
export function Select<T extends DType>(
  dst: LocalTensor<T>,
  selMask: SelectionBits,
  src0: Like<T>,
  src1: Like<T> | number,
  selMode: SELMODE,
  count: number,
): void;
/** Takes src0 where a bit of selMask is 1, and src1 where it is 0. Elements that `mask` leaves out keep their value. */
export function Select<T extends DType>(
  dst: LocalTensor<T>,
  selMask: SelectionBits,
  src0: Like<T>,
  src1: Like<T> | number,
  selMode: SELMODE,
  mask: Mask,
  repeatTime: number,
  repeatParams: BinaryRepeatParams,
  options?: MaskOptions,
): void;
/** Chooses between src0 and the scalar from SetCmpMask, under the mask from SetVectorMask. */
export function Select<T extends DType>(
  dst: LocalTensor<T>,
  selMask: SelectionBits,
  src0: Like<T>,
  repeatTime: number,
  repeatParams: BinaryRepeatParams,
): void;
/** Chooses between two tensors by the bits from SetCmpMask or Compare, under the mask from SetVectorMask. */
export function Select<T extends DType>(
  selMode: SELMODE,
  dst: LocalTensor<T>,
  src0: Like<T>,
  src1: Like<T>,
  repeatTime: number,
  repeatParams: BinaryRepeatParams,
): void;
export function Select(
  first: Tensor | SELMODE,
  second: Tensor,
  src0: Tensor,
  src1: Tensor | number,
  ...rest: unknown[]
): void {
  if (typeof first === "number")
    return select({ mode: first, dst: second, src0, src1, form: [0, rest[0], rest[1], FROM_REGISTERS] });
  const common = { dst: first, selMask: second, src0 };
  if (typeof rest[0] === "object")
    select({ ...common, mode: SELMODE.VSEL_TENSOR_SCALAR_MODE, form: [0, src1, rest[0], FROM_REGISTERS] });
  else select({ ...common, mode: rest[0], src1, form: rest.slice(1) });
}
