import { describeMissingName, isVendorName } from "../api/missing-names";
import { LimitReached } from "../limits";
import { SourceFault } from "../loader/compiled-module";
import type { Program } from "../loader/program";
import { KernelError } from "../machine/interrupts";
import { cursor } from "../machine/sites";
import type { FindingLog } from "../rules/findings";
import { kernelError } from "../rules/launch/kernel-error";
import { limit } from "../rules/launch/limit";
import { t } from "../text";

const ENGINE_LIMIT =
  /Maximum call stack|allocation failed|Invalid (typed )?array length|Invalid string length|WebAssembly/i;

/** Turns whatever the user's code threw into a finding, and gives its message. */
export function reportThrown(thrown: unknown, program: Program, findings: FindingLog): string {
  if (!(thrown instanceof Error)) {
    const message = t("The code throws {0}.", typeof thrown === "object" ? t("an object") : String(thrown));
    findings.report(kernelError, cursor.site, message);
    return message;
  }
  const isOurs = thrown instanceof KernelError || thrown instanceof LimitReached;
  const given = thrown instanceof SourceFault ? thrown.location : undefined;
  const place = isOurs ? cursor.site : (given ?? program.locateStack(thrown.stack ?? "") ?? cursor.site);
  const { rule, message } = classify(thrown);
  findings.report(rule, place, message);
  return message;
}

function classify(error: Error): ReturnType<typeof describeMissingName> {
  if (error instanceof LimitReached) return { rule: limit, message: error.message };
  if (error instanceof SourceFault) return { rule: error.rule ?? kernelError, message: error.message };
  if (error instanceof KernelError) return { rule: kernelError, message: error.message };
  const method = error instanceof TypeError ? /\.(\w+) is not a function$/.exec(error.message)?.[1] : undefined;
  if (method && isVendorName(method)) return describeMissingName(method);
  // The engine quotes the instrumented code, which the user never wrote.
  const text = String(error.message)
    .replace(/\$ascendc\$\w+\(\.\.\.\)/g, "(…)")
    .replace(/\bascendc_\d+\./g, "");
  const rule = error instanceof RangeError && ENGINE_LIMIT.test(text) ? limit : kernelError;
  return { rule, message: `${error.name}: ${text}` };
}
