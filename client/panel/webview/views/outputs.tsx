import type { JSX } from "preact";
import { useMemo, useState } from "preact/hooks";
import type { Comparison, ElementPair } from "../../../../simulator/launch/comparison";
import type { OutputReport } from "../../../../simulator/launch/report";
import type { RunRecord } from "../../../../simulator/profile/recording";
import { t } from "../../../../simulator/text";
import { ShowMore, Table, type Column } from "../table";
import { Notice, SiteLink } from "../widgets";
import { elementName, errorName, HeatMapView } from "./heat-map";

export function OutputsView({ run }: { run: RunRecord }): JSX.Element {
  const { outputs, prints, droppedPrints, withValues } = run.report;
  const hasText = prints.length + droppedPrints > 0;
  if (outputs.length === 0 && !hasText)
    return <Notice>{t("The launch has no output, and the kernel printed nothing.")}</Notice>;
  return (
    <>
      {outputs.map((output) => (
        <OutputSection output={output} withValues={withValues} />
      ))}
      {hasText && <PrintedText run={run} />}
    </>
  );
}

function OutputSection({ output, withValues }: { output: OutputReport; withValues: boolean }): JSX.Element {
  const { name, dtype, shape, comparison, hasExpected } = output;
  const total = shape.reduce((product, extent) => product * extent, 1);
  const whyNot = (): string => {
    if (!hasExpected) return t("Not compared: the launch gives no expected values for it.");
    return withValues ? t("Not compared: the run stopped early.") : t("Not compared: this run computed no values.");
  };
  return (
    <section class="block">
      <h2>
        <code>{name}</code>
        <span class="muted">{`${dtype} [${shape.join(", ")}]`}</span>
        {comparison &&
          (comparison.mismatches > 0 ? (
            <span class="bad">{t("{0} of {1} elements differ", comparison.mismatches, total)}</span>
          ) : (
            <span class="good">{t("All {0} elements match", total)}</span>
          ))}
      </h2>
      {comparison ? <Compared output={output} comparison={comparison} /> : <p class="muted">{whyNot()}</p>}
    </section>
  );
}

function Compared({ output, comparison }: { output: OutputReport; comparison: Comparison }): JSX.Element {
  const { first, leading, worst, mismatches, rtol, atol } = comparison;
  const rows = useMemo(
    () =>
      mismatches === 0
        ? leading
        : worst && first.every(({ index }) => index !== worst.index)
          ? [...first, worst]
          : first,
    [comparison],
  );
  const columns: Column<ElementPair>[] = [
    { title: t("Element"), value: ({ index }) => index, cell: ({ index }) => elementName(index, output.shape) },
    { title: t("Value"), style: "figure", cell: ({ actual }) => actual },
    { title: t("Expected"), style: "figure", cell: ({ expected }) => expected },
    {
      title: t("Error ÷ tolerance"),
      style: "figure",
      value: ({ error }) => error,
      cell: ({ error }) => <span class={error > 1 ? "bad" : "muted"}>{errorName(error)}</span>,
    },
  ];
  return (
    <div class="comparison">
      <HeatMapView output={output} map={comparison.heatMap} />
      <div class="elements">
        <p class="caption">
          {mismatches > 0
            ? t("The first wrong elements, and the worst. Tolerance: rtol {0}, atol {1}.", String(rtol), String(atol))
            : t("The first elements. Tolerance: rtol {0}, atol {1}.", String(rtol), String(atol))}
        </p>
        <Table id="elements" label={output.name} columns={columns} rows={rows} />
      </div>
    </div>
  );
}

const PAGE_PRINTS = 100;

function PrintedText({ run }: { run: RunRecord }): JSX.Element {
  const { prints, droppedPrints } = run.report;
  const [filter, setFilter] = useState("");
  const [shown, setShown] = useState(PAGE_PRINTS);
  const wanted = filter.toLowerCase();
  const matching = prints.filter(
    ({ core, text }) => core.toLowerCase() === wanted || text.toLowerCase().includes(wanted),
  );
  return (
    <section class="block">
      <h2>
        {t("Printed text")}
        {droppedPrints > 0 && (
          <span class="warn">
            {t("Left out: {0}. Raise printKilobytes in the setting ascendc.limits, or with --limit.", droppedPrints)}
          </span>
        )}
        <input
          type="search"
          aria-label={t("Filter printed text")}
          placeholder={t("Filter")}
          value={filter}
          onInput={({ currentTarget }) => setFilter(currentTarget.value)}
        />
      </h2>
      <ol class="prints">
        {matching.slice(0, shown).map(({ core, site, text }) => (
          <li>
            <pre>{text.replace(/\n$/, "")}</pre>
            <span class="muted">
              {core} <SiteLink run={run} site={site} />
            </span>
          </li>
        ))}
      </ol>
      <ShowMore left={matching.length - shown} onClick={() => setShown(shown + PAGE_PRINTS)} />
    </section>
  );
}
