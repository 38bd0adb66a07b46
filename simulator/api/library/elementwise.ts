// Library functions that map elements one to one.
import { REPEAT_BYTES } from "../../arithmetic";
import { currentCore, type Core } from "../../machine/core";
import { KernelError } from "../../machine/interrupts";
import { float, type DType } from "../../numeric/dtype";
import { convertScalar } from "../../numeric/elements";
import { operandOverlap } from "../../rules/calls/operand-overlap";
import { checkDomain } from "../../rules/library/input-range";
import { t } from "../../text";
import { beginCall } from "../call";
import type { LocalTensor } from "../memory/local-tensor";
import { checkedTensor, checkSameType, touchElements } from "../memory/operands";
import { Tensor } from "../memory/tensor";
import type { TemplateRole, TypesByArch } from "../table";
import { checkedCount, defineRoutine, elementCount, emitRoutine, sortArguments } from "./routine";
import type { Floating, ReuseOptions, Scratch, Stage, TmpSize } from "./routine";
import { loadValues, storeValues, transform } from "./values";

export interface UnaryFunction<Types extends DType = Floating, Options = ReuseOptions> {
  <T extends Types>(dst: LocalTensor<T>, src: LocalTensor<T>, options?: Options): void;
  <T extends Types>(dst: LocalTensor<T>, src: LocalTensor<T>, calCount: number, options?: Options): void;
  <T extends Types>(dst: LocalTensor<T>, src: LocalTensor<T>, sharedTmpBuffer: Scratch, options?: Options): void;
  <T extends Types>(
    dst: LocalTensor<T>,
    src: LocalTensor<T>,
    sharedTmpBuffer: Scratch,
    calCount: number,
    options?: Options,
  ): void;
}

export interface BinaryFunction<Types extends DType = Floating> {
  <T extends Types>(dst: LocalTensor<T>, src0: LocalTensor<T>, src1: LocalTensor<T>, options?: ReuseOptions): void;
  <T extends Types>(
    dst: LocalTensor<T>,
    src0: LocalTensor<T>,
    src1: LocalTensor<T>,
    calCount: number,
    options?: ReuseOptions,
  ): void;
  <T extends Types>(
    dst: LocalTensor<T>,
    src0: LocalTensor<T>,
    src1: LocalTensor<T>,
    sharedTmpBuffer: Scratch,
    calCount?: number,
    options?: ReuseOptions,
  ): void;
}

/** Gives the temporary space for a source of `shape` whose elements have `typeSize` bytes. */
export type TmpSizeFunction = (shape: readonly number[], typeSize: number, isReuseSource?: boolean) => TmpSize;

/** Temporary space as multiples of the source's size: for half, for float, and for float with isReuseSource. */
export type ScratchFactors = readonly [half: number, float: number, reusedFloat?: number];

export interface ElementwiseSpec {
  name: string;
  /** `scalar` is the function's extra number, if it has one. */
  compute(first: number, second: number, scalar: number, dtype: DType): number;
  /** Basic instructions, in floats; halves are cast before and after, unless `isNative`. */
  cost: Stage["instructions"];
  isNative?: boolean;
  scratch: ScratchFactors | ((elements: number, typeSize: number) => TmpSize);
  domain?: readonly [number, number];
  /** For dst = src: "allowed", or "undocumented" where the manual forbids it but the code reads each element once. */
  inPlace?: "allowed" | "undocumented";
  types?: TypesByArch;
  template?: readonly TemplateRole[];
  sources?: 1 | 2;
  hasScalar?: boolean;
}

function scratchOf({ scratch }: ElementwiseSpec, elements: number, typeSize: number, isReuseSource = false): TmpSize {
  if (typeof scratch === "function") return scratch(elements, typeSize);
  const [forHalf, forFloat, forReused = forFloat] = scratch;
  const factor = typeSize < 4 ? forHalf : isReuseSource ? forReused : forFloat;
  return { maxValue: factor * Math.max(elements * typeSize, REPEAT_BYTES), minValue: factor * REPEAT_BYTES };
}

const specs = new WeakMap<object, ElementwiseSpec>();

export function tmpSizeOf(libraryFunction: object): TmpSizeFunction {
  const spec = specs.get(libraryFunction)!;
  return (shape, typeSize, isReuseSource) => scratchOf(spec, elementCount(shape), Number(typeSize), isReuseSource);
}

/** The result takes every overload: after dst and the sources come, in any order, scratch, numbers and options. */
export function elementwise(spec: ElementwiseSpec): (dst: Tensor, ...rest: unknown[]) => void {
  const call = defineRoutine(spec.name, spec.types, spec.template);
  const sourceCount = spec.sources ?? 1;
  const apply = (dst: Tensor, ...rest: unknown[]): void => {
    const core = beginCall(call, checkedTensor(currentCore(), dst).dtype);
    if (!core) return;
    const { dtype } = dst;
    const operands = rest.slice(0, sourceCount) as (Tensor | number)[];
    const tensors = operands.filter((operand) => operand instanceof Tensor);
    checkSameType(core, dst, checkedTensor(core, tensors[0]), ...tensors);
    const {
      tensors: [sharedTmpBuffer],
      numbers,
      objects: [options],
    } = sortArguments(core, rest.slice(sourceCount));
    if (spec.hasScalar && numbers.length === 0) throw new KernelError(t("{0} needs a number here.", spec.name));
    const scalar = spec.hasScalar ? numbers.shift()! : 0;
    const count = checkedCount(core, "calCount", numbers[0] ?? tensors[0].size);
    const [to, first, second] = [dst, ...operands].map((operand) =>
      operand instanceof Tensor ? touchElements(core, operand, count) : undefined,
    );
    if (spec.inPlace === "undocumented" && to!.at === first!.at && count > 0) warnOfInPlaceUse(core, spec.name);
    const overwritesSource =
      !!options?.isReuseSource && dtype === float && Array.isArray(spec.scratch) && spec.scratch.length > 2;
    const casts = spec.isNative || dtype.bytes === 4 ? 0 : 1 + tensors.length;
    emitRoutine(core, {
      call,
      writes: { dst: to },
      reads: sourceCount === 1 ? { src: first } : { src0: first, src1: second },
      mayCoincide: spec.inPlace && ["dst", "src"],
      clobbers: overwritesSource ? [first!] : [],
      sharedTmpBuffer,
      scratch: scratchOf(spec, count, dtype.bytes, overwritesSource),
      stages: [
        {
          elements: count,
          elementBytes: spec.isNative ? dtype.bytes : 4,
          instructions: { ...spec.cost, cast: (spec.cost.cast ?? 0) + casts },
        },
      ],
      execute: (heap) => {
        const [left, right] = operands.map((operand, place) =>
          operand instanceof Tensor
            ? loadValues(heap, dtype, (place === 0 ? first : second)!.at, count)
            : new Float64Array(count).fill(Number(convertScalar(dtype, operand))),
        );
        if (spec.domain) checkDomain(core, spec.name, left, spec.domain);
        storeValues(
          heap,
          dtype,
          to!.at,
          transform(left, (value, i) => spec.compute(value, right ? right[i] : 0, scalar, dtype)),
        );
      },
    });
  };
  specs.set(apply, spec);
  return apply;
}

function warnOfInPlaceUse(core: Core, name: string): void {
  core.report(
    operandOverlap,
    t(
      "dst and src are the same. The manual does not allow that for {0}, though its present code reads each element once.",
      name,
    ),
    { severity: "warning" },
  );
}
