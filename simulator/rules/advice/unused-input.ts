import { t } from "../../text";
import { defineRule } from "../rule";
import type { AdviceContext } from "./context";

const rule = defineRule({
  id: "unused-input",
  severity: "advice",
  summary: "No core reads or writes one of the launch's inputs.",
  isAside: true,
});

export function adviseOnUnusedInputs({ dataUse, findings }: AdviceContext): void {
  for (const { name, bytes, site } of dataUse.untouched) {
    const message = t(
      "No core reads or writes the {0} B of {1}. Check the order of args and each SetGlobalBuffer, or leave it out.",
      ...[bytes, name],
    );
    findings.report(rule, site, message);
  }
}
