import type { JSX } from "preact";
import { PIPE_LABELS, PIPES_OF_CORE, type CoreKind } from "../../../../simulator/chips/pipes";
import { formatChange, formatPercent, formatTime } from "../../../../simulator/profile/format";
import type { CoreUse, ProfileSummary } from "../../../../simulator/profile/summary";
import { t } from "../../../../simulator/text";
import { figureColumn, Table, type Column } from "../table";
import { Meter } from "../widgets";
import { coreKindName, coreNamer } from "../wording";

export function CoresView({ profile }: { profile: ProfileSummary }): JSX.Element {
  const kinds = [...new Set(profile.cores.map(({ kind }) => kind))];
  return (
    <>
      <p class="caption">
        {t("A launch lasts as long as its slowest core. Times are estimates; each pipe's figure is its busy share.")}
      </p>
      {kinds.map((kind) => (
        <Balance kind={kind} all={profile.cores} />
      ))}
    </>
  );
}

function Balance({ kind, all }: { kind: CoreKind; all: CoreUse[] }): JSX.Element {
  const cores = all.filter((core) => core.kind === kind);
  const nameOf = coreNamer(all);
  const slowest = cores.reduce((most, { time }) => Math.max(most, time), 0);
  const mean = cores.reduce((sum, { time }) => sum + time, 0) / cores.length;
  const pipes = PIPES_OF_CORE[kind].filter((pipe) => cores.some(({ busy }) => busy[pipe] > 0));
  const columns: Column<CoreUse>[] = [
    { title: t("Core"), value: nameOf, cell: nameOf },
    figureColumn(t("Time"), ({ time }) => time, formatTime),
    { title: t("Against the slowest"), style: "wide", cell: ({ time }) => <Meter share={time / slowest} /> },
    ...pipes.map((pipe) =>
      figureColumn<CoreUse>(PIPE_LABELS[pipe], ({ busy, time }) => busy[pipe] / time || 0, formatPercent),
    ),
  ];
  return (
    <section class="block">
      <h2>
        {coreKindName(kind)}
        <span class="muted">
          {t(
            "{0} in all; mean {1}, slowest {2} ({3})",
            cores.length,
            formatTime(mean),
            formatTime(slowest),
            formatChange(slowest, mean),
          )}
        </span>
      </h2>
      <Table
        id={`cores ${kind}`}
        label={coreKindName(kind)}
        columns={columns}
        rows={cores}
        sorting={{ column: 1, descending: true }}
      />
    </section>
  );
}
