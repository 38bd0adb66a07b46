import { existsOn, type Call } from "../../api/table";
import { Memory } from "../../chips/memories";
import { PIPE_LABELS, type Pipe } from "../../chips/pipes";
import type { Core } from "../../machine/core";
import type { DType } from "../../numeric/dtype";
import { t } from "../../text";
import { defineRule, WRONG_DATA } from "../rule";

export const unsupported = defineRule({
  id: "unsupported",
  severity: "error",
  summary: "This chip has no such call, data type or data path, or the Workbench lacks the call.",
  consequences: ["deadlock", "race", ...WRONG_DATA],
});

export function checkCallSupported(core: Core, call: Call, dtype: DType | undefined): boolean {
  const { name, arch } = core.chip;
  if (!existsOn(call, arch)) {
    core.report(unsupported, t("{0} has no {1}.", name, call.name));
    return false;
  }
  const types = call.types?.[arch];
  return !dtype || !types || checkType(core, call.name, dtype, types);
}

export function checkType(core: Core, what: string, dtype: DType, allowed: readonly DType[]): boolean {
  if (allowed.includes(dtype)) return true;
  core.report(unsupported, () =>
    t("On {0}, {1} does not take {2}. It takes {3}.", core.chip.name, what, dtype.name, allowed.join(", ")),
  );
  return false;
}

/** In a MIX kernel the other kind of core skips the call, as on the chip, and that is no fault. */
export function checkCoreHasPipe(core: Core, what: string, pipe: Pipe): boolean {
  if (core.has(pipe)) return true;
  if (core.launch.shape.kind !== "mix") reportWrongCore(core, t("{0} runs on the {1} pipe", what, PIPE_LABELS[pipe]));
  return false;
}

/** `need` says what the call needs, as in "Add runs on the Vector pipe". */
export function reportWrongCore(core: Core, need: string): void {
  const { kind, chip } = core;
  const other = kind === "cube" ? "vector" : "cube";
  core.report(
    unsupported,
    t("{0}, which the cores of a kernel.{1} lack on {2}. Use kernel.{3} or kernel.mix.", need, kind, chip.name, other),
    { cause: "wrong core" },
  );
}

export function checkOnChipPosition(core: Core, position: string, memory: Memory): void {
  if (core.chip.capacity[memory] > 0) return;
  core.halt(
    unsupported,
    t("On {0}, {1} is not an on-chip memory, so it cannot hold a buffer.", core.chip.name, position),
  );
}

export function checkScalarMemory(core: Core, memory: Memory): void {
  if (memory === Memory.GM || memory === Memory.UB) return;
  core.report(unsupported, t("The scalar unit reaches only UB and GM, but this tensor is in {0}.", Memory[memory]));
}
