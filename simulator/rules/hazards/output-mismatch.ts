import type { GlobalBuffer } from "../../launch/buffers";
import type { Comparison, ElementPair } from "../../launch/comparison";
import { t } from "../../text";
import { defineRule } from "../rule";
import { callAt, type Deed, type Reporter } from "./reporter";

const outputMismatch = defineRule({
  id: "output-mismatch",
  severity: "error",
  summary: "An output differs from its expected values.",
  consequences: ["stale-tail"],
});

export function reportMismatch(
  reporter: Reporter,
  { name, length, shape, site }: GlobalBuffer,
  { mismatches, first: [first], worst = first, rtol, atol }: Comparison,
  writerOf: (index: number) => Deed | undefined,
): void {
  const describe = ({ index, actual, expected }: ElementPair): string => {
    const element = `${name}[${coordinates(index, shape).join(", ")}]`;
    const writer = writerOf(index);
    return writer
      ? t(
          "{0} is {1}, expected {2}, written by {3} on {4}",
          element,
          actual,
          expected,
          callAt(reporter, writer.site),
          writer.actor.label,
        )
      : t("{0} is {1}, expected {2}, and was never written", element, actual, expected);
  };
  const count = t("{0} of the {1} elements of {2} differ (rtol {3}, atol {4}).", mismatches, length, name, rtol, atol);
  const message =
    worst.index === first.index
      ? t("{0} The first and worst: {1}.", count, describe(first))
      : t("{0} The first: {1}. The worst: {2}.", count, describe(first), describe(worst));
  const [firstSite, worstSite] = [first, worst].map(({ index }) => writerOf(index)?.site ?? site);
  const related = firstSite === site ? [] : [{ site, message: t("The expected values of {0} are given here.", name) }];
  if (worstSite !== firstSite && worstSite !== site) {
    related.push({ site: worstSite, message: t("The worst element is written here.") });
  }
  reporter.findings.report(outputMismatch, firstSite, message, { related, explainsEarlier: ["stale-tail"] });
}

function coordinates(index: number, shape: readonly number[]): number[] {
  const place: number[] = [];
  for (let axis = shape.length - 1, rest = index; axis >= 0; rest = Math.floor(rest / shape[axis--])) {
    place.unshift(rest % shape[axis]);
  }
  return place;
}
