// GetValue and SetValue: single elements, through the scalar pipe.
import { Memory } from "../../chips/memories";
import { Pipe } from "../../chips/pipes";
import type { Access } from "../../machine/access";
import { currentCore, perCore, type Core } from "../../machine/core";
import { KernelError } from "../../machine/interrupts";
import type { ScalarWork } from "../../machine/work";
import { codecOf, type Scalar } from "../../numeric/elements";
import { wholeNumber } from "../../rules/calls/fractional-size";
import { checkScalarMemory, unsupported } from "../../rules/calls/unsupported";
import { t } from "../../text";
import { touch } from "./operands";
import type { Tensor } from "./tensor";

export interface ScalarRoute {
  name: string;
  /** A GM access goes through the core's data cache. */
  cached: boolean;
  /** The compiler's auto-sync knows of the access. */
  synced: boolean;
}

const CACHED: ScalarWork = { kind: "scalar", cached: true };
const DIRECT: ScalarWork = { kind: "scalar", cached: false };

export function checkedScalar(core: Core, value: unknown): Scalar {
  if (typeof value === "number" || typeof value === "bigint") return value;
  if (typeof value === "boolean") return Number(value);
  throw new KernelError(t("{0} needs a number here.", core.site.callee));
}

function element(core: Core, tensor: Tensor, index: number): { access: Access; at: number } {
  const skip = wholeNumber(core, "index", index) * tensor.dtype.bytes;
  checkScalarMemory(core, tensor.boundRegion.memory);
  const access = touch(
    core,
    tensor,
    { bytes: Math.ceil(tensor.dtype.bytes) },
    { alignment: 1, skip: Math.floor(skip) },
  );
  return { access, at: tensor.at + skip };
}

export function loadElement(tensor: Tensor, index: number, { name, cached, synced }: ScalarRoute): number {
  const core = currentCore();
  const { access, at } = element(core, tensor, index);
  if (synced) core.syncScalarAccess(access, false);
  const { read } = codecOf(tensor.dtype);
  const work = cached && access.memory === Memory.GM ? CACHED : DIRECT;
  const value = core.readScalar({ name, work, reads: [access] }, (heap) => read(heap.view, at));
  if (access.memory === Memory.GM && !core.isStatic) checkNotPolling(core, at, value);
  return value as number;
}

/** Far more than a loop that rereads a parameter would make with nothing else in between. */
const POLLS = 100_000;

const lastRead = perCore(() => ({ at: -1, value: 0 as Scalar, emitted: 0, repeats: 0 }));

/** Cores run one after another here, so one that spins on a word of GM would never see it change. */
function checkNotPolling(core: Core, at: number, value: Scalar): void {
  const last = lastRead(core);
  const isRepeat = last.at === at && last.value === value && last.emitted === core.dataInstructions - 1;
  last.repeats = isRepeat ? last.repeats + 1 : 0;
  [last.at, last.value, last.emitted] = [at, value, core.dataInstructions];
  if (last.repeats < POLLS) return;
  core.halt(
    unsupported,
    t("This read polls GM, which the Workbench cannot simulate. Wait with SyncAll, IBWait or CrossCoreWaitFlag."),
  );
}

export function storeElement(
  tensor: Tensor,
  index: number,
  value: Scalar,
  { name, cached, synced }: ScalarRoute,
): void {
  const core = currentCore();
  const { access, at } = element(core, tensor, index);
  const scalar = checkedScalar(core, value);
  if (synced) core.syncScalarAccess(access, true);
  const { write } = codecOf(tensor.dtype);
  const work = cached && access.memory === Memory.GM ? CACHED : DIRECT;
  core.emit({ name, pipe: Pipe.S, work, writes: [access], execute: (heap) => write(heap.view, at, scalar) });
}
