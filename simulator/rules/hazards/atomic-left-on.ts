import { t } from "../../text";
import { defineRule } from "../rule";
import type { Reporter } from "./reporter";

const atomicLeftOn = defineRule({
  id: "atomic-left-on",
  severity: "warning",
  summary: "The atomic mode is still on when the kernel ends.",
});

export function reportAtomicLeftOn({ findings }: Reporter, lastWrite: number): void {
  findings.report(
    atomicLeftOn,
    lastWrite,
    t(
      "The atomic mode is never turned off after this write, so later writes to GM would be atomic too. Call DisableDmaAtomic.",
    ),
  );
}
