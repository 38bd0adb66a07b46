import { Memory } from "../../chips/memories";
import type { BufferRecord } from "../../machine/context";
import type { Core } from "../../machine/core";
import { t } from "../../text";
import { defineRule, STRAY_ACCESS } from "../rule";

export const bufferCapacity = defineRule({
  id: "buffer-capacity",
  severity: "error",
  summary: "Buffers exceed UB, L1, L0A, L0B or L0C.",
  consequences: ["scratch-size", ...STRAY_ACCESS],
});

function total({ count, bytesEach }: BufferRecord): number {
  return count * bytesEach;
}

/** A size that the static read does not know counts as 0, so the sum is a lower bound. */
function demand(buffers: readonly BufferRecord[]): number {
  return buffers.reduce((sum, buffer) => sum + (total(buffer) || 0), 0);
}

function describe({ count, bytesEach }: BufferRecord): string {
  return count === 1 ? t("{0} B", bytesEach) : t("{0} × {1} B", count, bytesEach);
}

/** `buffers` ends with `added`, and goes on growing, so that the message can give the final demand. */
export function checkCapacity(core: Core, added: BufferRecord, buffers: readonly BufferRecord[]): void {
  const capacity = core.chip.capacity[added.memory];
  const needed = demand(buffers);
  if (!(needed > capacity && needed - total(added) <= capacity)) return;
  const known = buffers.filter((buffer) => buffer !== added && total(buffer) > 0);
  const [largest] = known.sort((a, b) => total(b) - total(a));
  const { callee } = core.site;
  const message = (): string => {
    const [memory, bytes] = [Memory[added.memory], demand(buffers)];
    const need = buffers.some((buffer) => Number.isNaN(total(buffer)))
      ? t("{0} needs at least {1} B but {2} has {3} B.", memory, bytes, core.chip.name, capacity)
      : t("{0} needs {1} B but {2} has {3} B.", memory, bytes, core.chip.name, capacity);
    const crossing = largest
      ? t(
          "This {0} ({1}) crosses the limit; the largest other buffer is {2}, {3}.",
          callee,
          describe(added),
          largest.name,
          describe(largest),
        )
      : t("This {0} ({1}) crosses the limit.", callee, describe(added));
    return `${need} ${crossing} ${t("Free {0} B with smaller tiles or fewer buffers.", bytes - capacity)}`;
  };
  const related = known
    .slice(0, 8)
    .map((buffer) => ({ site: buffer.site, message: `${buffer.name}: ${describe(buffer)}` }));
  core.report(bufferCapacity, message, { related });
}

export function checkPlacement(core: Core, { memory, address, bytesEach }: BufferRecord): void {
  const capacity = core.chip.capacity[memory];
  const end = address + bytesEach;
  if (!(end > capacity)) return;
  core.report(
    bufferCapacity,
    t(
      "This tensor ends at byte {0} of {1}, but {2} has {3} B. Place it lower or make it smaller.",
      end,
      Memory[memory],
      core.chip.name,
      capacity,
    ),
    { cause: Memory[memory] },
  );
}

export function checkBufferTotal(core: Core, count: number, limit: number): void {
  if (!(count > limit)) return;
  core.report(
    bufferCapacity,
    t(
      "This makes {0} buffers, but a TPipe manages at most {1}. Merge some, and address their parts by offset.",
      count,
      limit,
    ),
    { cause: "count" },
  );
}
