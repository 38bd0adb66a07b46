// Fills GM from a vector core: a Duplicate into the free end of UB, and copies out from there.
import { alignDown, BLOCK_BYTES, ceilDiv, REPEAT_BYTES } from "../../arithmetic";
import { Memory } from "../../chips/memories";
import { Pipe } from "../../chips/pipes";
import { currentCore, type Core } from "../../machine/core";
import type { RoutineWork } from "../../machine/work";
import { ALL_TYPES, type DType, type ScalarOf } from "../../numeric/dtype";
import { codecOf } from "../../numeric/elements";
import { checkedInteger } from "../../rules/calls/parameter-range";
import { unsupported } from "../../rules/calls/unsupported";
import { checkFreeScratch } from "../../rules/library/scratch-size";
import { t } from "../../text";
import { beginCall } from "../call";
import { arenaOf } from "../memory/arena";
import type { GlobalTensor } from "../memory/global-tensor";
import { checkedTensor, touchElements } from "../memory/operands";
import { checkedScalar } from "../memory/scalar-access";
import { defineCall, type Call } from "../table";

const FILLABLE = ALL_TYPES.filter(({ bytes }) => bytes === 2 || bytes === 4);
const SPEC = { group: "Library", pipe: Pipe.V, template: ["inferred"] } as const;
const INIT_GLOBAL_MEMORY = defineCall({
  ...SPEC,
  name: "InitGlobalMemory",
  types: { A2: FILLABLE, "310P": FILLABLE },
  renamedTo: "Fill",
});
const INIT_OUTPUT = defineCall({ ...SPEC, name: "InitOutput", types: { A2: FILLABLE } });

const MAX_BURST_BYTES = 255 * BLOCK_BYTES;

/** The vendor's code returns at once on a cube core. That harms nothing if the host has filled the buffer. */
function isSkipped(core: Core, { name }: Call): boolean {
  if (core.has(Pipe.V) || core.launch.shape.kind === "mix") return false;
  core.report(
    unsupported,
    t("{0} does nothing on a cube core, so this GM keeps its contents. Fill it on the host, or use kernel.mix.", name),
    { severity: "warning" },
  );
  return true;
}

function fillGlobal(call: Call, tensor: GlobalTensor<DType>, size: number, value: unknown): void {
  if (isSkipped(currentCore(), call)) return;
  const core = beginCall(call, checkedTensor(currentCore(), tensor).dtype);
  if (!core) return;
  const { name } = call;
  const { dtype } = tensor;
  const to = touchElements(core, tensor, checkedInteger(core, "size", size, 0, Infinity));
  const scalar = checkedScalar(core, value);
  const free = core.chip.capacity[Memory.UB] - arenaOf(core).top(Memory.UB);
  checkFreeScratch(core, free, BLOCK_BYTES);
  if (core.isStatic || to.bytes === 0) return;
  const repeatsEach = ceilDiv(
    Math.min(MAX_BURST_BYTES, Math.max(BLOCK_BYTES, alignDown(free, BLOCK_BYTES))),
    REPEAT_BYTES,
  );
  const duplicate: RoutineWork = {
    kind: "routine",
    steps: [{ rate: "unary", instructions: 1, repeatsEach, elementBytes: dtype.bytes }],
  };
  core.emit({ name, pipe: Pipe.V, work: duplicate, execute: () => undefined });
  core.order(name, Pipe.V, Pipe.MTE3);
  core.emit({
    ...{ name, pipe: Pipe.MTE3, writes: [to] },
    work: { kind: "transfer", from: Memory.UB, to: Memory.GM, bytes: to.bytes, form: "plain", bypassL2: false },
    execute: ({ view, u8 }) => {
      codecOf(dtype).write(view, to.at, scalar);
      for (let done = dtype.bytes; done < to.bytes; done *= 2)
        u8.copyWithin(to.at + done, to.at, to.at + Math.min(done, to.bytes - done));
    },
  });
  if (call === INIT_GLOBAL_MEMORY) core.barrier(name, Pipe.MTE3);
}

/** Sets `size` elements of GM to `value`, on MTE3. Other cores see them only after a SyncAll. */
export function InitGlobalMemory<T extends DType>(
  tensor: GlobalTensor<T>,
  size: number,
  value: ScalarOf<T> | number,
): void {
  fillGlobal(INIT_GLOBAL_MEMORY, tensor, size, value);
}

/** Sets `size` elements of GM to `value`, on MTE3. Put a barrier or a SyncAll before the next write to them. */
export function InitOutput<T extends DType>(
  tensor: GlobalTensor<T>,
  size: number,
  value: ScalarOf<T> | number = 0,
): void {
  fillGlobal(INIT_OUTPUT, tensor, size, value);
}
