import type { Pipe } from "../chips/pipes";
import { currentCore, perCore, type Core } from "../machine/core";
import type { DType } from "../numeric/dtype";
import { checkCallSupported, checkCoreHasPipe } from "../rules/calls/unsupported";
import type { Call } from "./table";

/**
 * The first step of an API call. It gives the core, or nothing if the call has no effect: because the chip lacks it,
 * which is reported, or because it is meant for the other kind of core in a MIX kernel.
 */
export function beginCall(call: Call, dtype?: DType, pipe: Pipe | undefined = call.pipe): Core | undefined {
  const core = currentCore();
  if (pipe !== undefined && !checkCoreHasPipe(core, call.name, pipe)) return undefined;
  return checkCallSupported(core, call, dtype) ? core : undefined;
}

const endOfKernelChecks = perCore((): (() => void)[] => []);

/** Asks for `check` to run when the kernel's code returns on this core. */
export function atKernelEnd(core: Core, check: () => void): void {
  endOfKernelChecks(core).push(check);
}

export function endKernel(core: Core): void {
  for (const check of endOfKernelChecks(core).splice(0)) check();
}
