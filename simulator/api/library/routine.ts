// What all library functions share: temporary space, a cost made of basic instructions, and one entry in the stream.
import { BLOCK_BYTES, ceilDiv, REPEAT_BYTES } from "../../arithmetic";
import { Memory } from "../../chips/memories";
import { Pipe } from "../../chips/pipes";
import type { Access } from "../../machine/access";
import type { Core } from "../../machine/core";
import type { Flow, Marks } from "../../machine/instruction";
import { KernelError } from "../../machine/interrupts";
import type { RoutineWork, VectorRate } from "../../machine/work";
import { float, half, type DType, type uint8_t } from "../../numeric/dtype";
import type { Heap } from "../../numeric/heap";
import { noteRounds } from "../../rules/advice/scratch-rounds";
import { checkDisjoint } from "../../rules/calls/operand-overlap";
import { checkedInteger, parameterRange } from "../../rules/calls/parameter-range";
import { unsupported } from "../../rules/calls/unsupported";
import { checkFreeScratch, checkGivenScratch } from "../../rules/library/scratch-size";
import { t } from "../../text";
import { arenaOf } from "../memory/arena";
import type { LocalTensor } from "../memory/local-tensor";
import { touch } from "../memory/operands";
import { Tensor } from "../memory/tensor";
import { UINT32_MAX } from "../structs";
import { defineCall, type Call, type TemplateRole, type TypesByArch } from "../table";

export type Floating = half | float;

/** Temporary space for a library function. */
export type Scratch = LocalTensor<uint8_t>;

export interface ReuseOptions {
  /** Lets the function overwrite its source, which for some functions saves temporary space. */
  isReuseSource?: boolean;
}

/** Temporary space in bytes: the function works with `minValue`, and is at its fastest from `maxValue`. */
export interface TmpSize {
  maxValue: number;
  minValue: number;
}

export const NO_SCRATCH: TmpSize = { maxValue: 0, minValue: 0 };
export const FLOATS: readonly DType[] = [half, float];
export const LIBRARY_FLOATS: TypesByArch = { A2: FLOATS, "310P": FLOATS };
const REUSE_TEMPLATE: readonly TemplateRole[] = ["inferred", "option:isReuseSource"];

export function defineRoutine(name: string, types = LIBRARY_FLOATS, template = REUSE_TEMPLATE): Call {
  return defineCall({ name, group: "Library", pipe: Pipe.V, types, template });
}

/** How many basic instructions of each rate pass over some elements. */
export interface Stage {
  elements: number;
  /** The width that the arithmetic is done in; 4 by default. */
  elementBytes?: number;
  instructions: Partial<Record<VectorRate, number>>;
}

export interface Routine {
  call: Call;
  /** By their names in the signature. */
  reads: Record<string, Access | undefined>;
  writes: Record<string, Access | undefined>;
  /** The operands that may cover exactly the same bytes; no other overlap with a write is allowed. */
  mayCoincide?: readonly string[];
  /** Operands that the function leaves garbage in. */
  clobbers?: Access[];
  scratch: TmpSize;
  sharedTmpBuffer?: Tensor;
  stages: Stage[];
  flow?: Flow;
  execute(heap: Heap): void;
}

export function emitRoutine(core: Core, routine: Routine): void {
  const { call, reads, writes, mayCoincide, scratch, stages, flow, execute, clobbers = [] } = routine;
  const [sources, results] = [present(reads), present(writes)];
  const outside = [...sources, ...results].find(({ memory }) => memory !== Memory.UB);
  if (outside)
    return core.report(unsupported, t("{0} works on tensors in UB, not in {1}.", call.name, Memory[outside.memory]));
  if (results.every(({ totalBytes }) => totalBytes === 0)) return;
  const { available, access: sharedTmpBuffer } = takeScratch(core, scratch, routine.sharedTmpBuffer);
  for (const [name, source] of Object.entries(reads))
    checkDisjoint(core, { ...writes, [name]: source, sharedTmpBuffer }, mayCoincide);
  // With less than the full space, the function goes over its data in several rounds.
  const rounds = scratch.maxValue === 0 ? 1 : ceilDiv(scratch.maxValue, Math.max(available, scratch.minValue, 1));
  const undefines = sharedTmpBuffer ? [...clobbers, sharedTmpBuffer] : clobbers;
  const work = workOf(stages, rounds);
  noteRounds(core, { rounds, available, wanted: scratch.maxValue, work });
  core.emit({
    name: call.name,
    pipe: Pipe.V,
    work,
    reads: sources,
    writes: results,
    undefines,
    flow,
    execute,
  });
}

function present(operands: Record<string, Access | undefined>): Access[] {
  return Object.values(operands).filter((access) => access !== undefined);
}

function takeScratch(
  core: Core,
  { minValue, maxValue }: TmpSize,
  given: Tensor | undefined,
): { available: number; access?: Access } {
  if (!given) {
    const available = core.chip.capacity[Memory.UB] - arenaOf(core).highWater(Memory.UB);
    if (minValue > 0) checkFreeScratch(core, available, minValue);
    return { available };
  }
  const available = given.size * given.dtype.bytes;
  checkGivenScratch(core, available, minValue, given.boundRegion.site);
  return { available, access: touch(core, given, { bytes: Math.min(available, maxValue) }) };
}

function workOf(stages: Stage[], rounds: number): RoutineWork {
  const steps = stages.flatMap(({ elements, elementBytes = 4, instructions }) =>
    Object.entries(instructions).map(([rate, count]) => ({
      rate: rate as VectorRate,
      instructions: count * rounds,
      repeatsEach: ceilDiv(rate === "sort" ? elements / 32 : (elements * elementBytes) / REPEAT_BYTES, rounds),
      elementBytes,
    })),
  );
  return { kind: "routine", steps: steps.filter((step) => step.instructions > 0 && step.repeatsEach > 0) };
}

/** The arguments after the fixed ones, sorted by kind; the overloads differ only in which are there. */
export interface Trailing {
  tensors: Tensor[];
  numbers: number[];
  /** Parameter structs, tilings and the options, in order. */
  objects: Record<string, never>[];
  flags: boolean[];
}

export function sortArguments(core: Core, args: readonly unknown[]): Trailing {
  const sorted: Trailing = { tensors: [], numbers: [], objects: [], flags: [] };
  for (const argument of args) {
    if (argument === undefined) continue;
    if (argument instanceof Tensor) sorted.tensors.push(argument);
    else if (typeof argument === "number" || typeof argument === "bigint") sorted.numbers.push(Number(argument));
    else if (typeof argument === "boolean") sorted.flags.push(argument);
    else if (typeof argument === "object" && argument !== null) sorted.objects.push(argument as Record<string, never>);
    else throw new KernelError(t("{0} cannot take {1} as an argument.", core.site.callee, String(argument)));
  }
  return sorted;
}

export function checkedCount(core: Core, name: string, value: unknown): number {
  return checkedInteger(core, name, value, 0, UINT32_MAX);
}

/** `rows` rows of `length` elements that start `pitch` elements apart. */
export function touchRows(core: Core, tensor: Tensor, rows: number, length: number, pitch = length): Access {
  const { bytes } = tensor.dtype;
  return touch(core, tensor, { bytes: length * bytes, runs: rows, runStride: pitch * bytes });
}

export function rowAt({ at, runStride }: Access, row: number): number {
  return at + row * runStride;
}

export function checkRowAligned(core: Core, name: string, length: number, dtype: DType): void {
  if (!((length * dtype.bytes) % BLOCK_BYTES > 0)) return;
  core.report(
    parameterRange,
    t(
      "{0} is {1}, but a row must be a multiple of 32 B: {2} {3} elements. Pad the rows.",
      name,
      length,
      BLOCK_BYTES / dtype.bytes,
      dtype.name,
    ),
  );
}

/** Each row of every result depends on that row of every source, and on all of `shared`. */
export function rowFlow(results: (Access | undefined)[], sources: (Access | undefined)[], shared: Access[] = []): Flow {
  return (marks: Marks) => {
    const sharedMark = shared.reduce((mark, { at, bytes }) => mark || marks.read(at, bytes), 0);
    for (let row = 0; row < results[0]!.runs; row++) {
      const mark = sources.reduce(
        (found, source) => found || (source ? marks.read(rowAt(source, row), source.bytes) : 0),
        sharedMark,
      );
      for (const result of results) if (result) marks.write(rowAt(result, row), result.bytes, mark);
    }
  };
}

export function elementCount(shape: readonly number[]): number {
  if (!Array.isArray(shape)) throw new KernelError(t("A shape is a list of numbers, such as [8, 1024]."));
  return shape.reduce((product, extent) => product * extent, 1);
}
