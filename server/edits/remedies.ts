// What the quick fixes of both languages have in common.
import type { FixHint } from "../../simulator/rules/findings";
import { t } from "../../simulator/text";
import type { Replacement } from "./script-editor";

export interface QuickFix {
  title: string;
  replacements: Replacement[];
}

/** `subject` is the tensor that is freed, or the expression that is truncated. */
export function titleOf(hint: FixHint, subject = ""): string {
  switch (hint.kind) {
    case "insertFlagPair":
      return t("Insert SetFlag and WaitFlag for {0}", hint.event);
    case "insertBarrier":
      return t("Insert PipeBarrier({0})", hint.pipe);
    case "freeTensor":
      return t("Free {0} after its last use", subject);
    case "roundUp":
      return t("Round the count up to a multiple of {0}", hint.multiple);
    case "useDataCopyPad":
      return t("Use DataCopyPad, which copies any length");
    case "truncate":
      return t("Write Math.trunc({0})", subject);
  }
}

/** Where the kernel uses this event already, its low ids may be pending. Every chip has ids 0 to 3. */
export function freeEventId(text: string, event: string): number {
  const isUsed = (id: number): boolean =>
    new RegExp(`${event}\\s*(,|>\\s*\\()\\s*(\\w+(\\.|::))?(EVENT_ID)?${id}\\b`).test(text);
  return text.includes(event) ? ([3, 2, 1].find((candidate) => !isUsed(candidate)) ?? 3) : 0;
}
