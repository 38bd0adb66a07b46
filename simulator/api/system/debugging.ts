// Printing and assertions. They take no simulated time and order nothing, so adding one never hides a race.
import { Memory } from "../../chips/memories";
import { Pipe } from "../../chips/pipes";
import { currentCore, runningCore } from "../../machine/core";
import { Instruction, InstructionKind } from "../../machine/instruction";
import { KernelError } from "../../machine/interrupts";
import { cursor } from "../../machine/sites";
import type { DType } from "../../numeric/dtype";
import { codecOf } from "../../numeric/elements";
import { checkedInteger } from "../../rules/calls/parameter-range";
import { t } from "../../text";
import type { GlobalTensor } from "../memory/global-tensor";
import type { LocalTensor } from "../memory/local-tensor";
import { touchElements } from "../memory/operands";
import type { ShapeInfo } from "../memory/tensor";
import { UINT32_MAX } from "../structs";
import { formatLikeC } from "./format";
import { printText } from "./print";

export type Printable = number | bigint | boolean | string;

/** Prints with C's conversions, such as %d, %u, %x, %f and %s. The text appears with the launch's results. */
export function printf(format: string, ...values: Printable[]): void {
  printText(() => formatLikeC(format, values));
}

/** The same as printf. */
export const PRINTF: typeof printf = printf;

const ELEMENTS_PER_LINE = 8;

/** Prints the first `dumpSize` elements, under the number `desc`. A dry run has no values, so it prints nothing. */
export function DumpTensor(
  tensor: LocalTensor<DType> | GlobalTensor<DType>,
  desc: number,
  dumpSize: number,
  shapeInfo?: ShapeInfo,
): void {
  const core = currentCore();
  const wanted = checkedInteger(core, "dumpSize", dumpSize, 0, UINT32_MAX);
  const { dtype, offset, boundRegion } = tensor;
  const count = Math.max(0, Math.min(wanted, Math.floor((boundRegion.bytes - offset) / dtype.bytes)));
  const { at, memory } = touchElements(core, tensor, count);
  const perLine = shapeInfo?.shape.at(-1) || ELEMENTS_PER_LINE;
  const { site } = cursor;
  const instruction = new Instruction(InstructionKind.Marker, "DumpTensor", Pipe.S);
  instruction.execute = ({ view }) => {
    const { prints } = core.launch;
    const { read } = codecOf(dtype);
    const lines = [`DumpTensor: desc=${desc}, data_type=${dtype.name}, position=${Memory[memory]}, dump_size=${count}`];
    for (let first = 0; first < count && prints.dropped === 0; first += perLine) {
      const row = Array.from({ length: Math.min(perLine, count - first) }, (_, i) =>
        read(view, at + (first + i) * dtype.bytes),
      );
      lines.push(formatLikeC(row.map(() => (dtype.kind === "float" ? "%g" : "%d")).join(", "), row));
    }
    prints.add({ core: core.label, site, text: `${lines.join("\n")}\n` });
  };
  core.push(instruction);
}

/** Stops the launch with an error if `condition` is false. The message is formatted as by printf. */
export function ASSERT(condition: unknown, format?: string, ...values: Printable[]): void {
  const core = runningCore();
  // The static read cannot tell whether the call is reached.
  if (condition || core?.isStatic) return;
  const message = format === undefined ? "" : formatLikeC(format, values).trim();
  throw new KernelError(
    (core
      ? t("This assertion fails on {0}. {1}", core.label, message)
      : t("This assertion fails. {0}", message)
    ).trim(),
  );
}

/** The same as ASSERT. */
export const assert: typeof ASSERT = ASSERT;
/** The same as ASSERT. */
export const ascendc_assert: typeof ASSERT = ASSERT;
/** The same as ASSERT. */
export const ASCENDC_ASSERT: typeof ASSERT = ASSERT;

/** Stops the launch with an error. */
export function Trap(): void {
  const core = currentCore();
  if (!core.isStatic) throw new KernelError(t("The kernel reaches Trap on {0}.", core.label));
}
