import type { JSX } from "preact";
import { Memory } from "../../../../simulator/chips/memories";
import { formatCount, formatPercent } from "../../../../simulator/profile/format";
import { memoryMaps, type MemoryMap } from "../../../../simulator/profile/memory-map";
import type { RunRecord } from "../../../../simulator/profile/recording";
import { t } from "../../../../simulator/text";
import { figureColumn, Table, type Column } from "../table";
import { Notice, percentOf, SiteLink, Swatch } from "../widgets";
import { coreKindName } from "../wording";

type MappedBuffer = MemoryMap["buffers"][number];

const COLOURS = 6;
/** A buffer of more slots than this is drawn as one piece. */
const MAX_DRAWN_SLOTS = 16;
const MAX_DRAWN_LEVELS = 8;

export function MemoryView({ run }: { run: RunRecord }): JSX.Element {
  const maps = memoryMaps(run.report);
  if (maps.length === 0) return <Notice>{t("The kernel set up no on-chip buffer.")}</Notice>;
  const hasManyKinds = maps.some(({ core }) => core !== maps[0].core);
  return (
    <>
      <p class="caption">{t("The on-chip buffers of the first block.")}</p>
      {maps.map((map) => (
        <MemorySection run={run} map={map} namesCore={hasManyKinds} />
      ))}
    </>
  );
}

function MemorySection({ run, map, namesCore }: { run: RunRecord; map: MemoryMap; namesCore: boolean }): JSX.Element {
  const { buffers, capacity, used, free } = map;
  const name = Memory[map.memory];
  const extent = buffers.reduce((most, { address, bytes }) => Math.max(most, address + bytes), capacity);
  const colourOf = (buffer: MappedBuffer): string => `var(--pipe-${1 + (buffers.indexOf(buffer) % COLOURS)})`;
  const sizeOf = ({ count, bytesEach }: MappedBuffer): string => `${count} × ${formatCount(bytesEach)} B`;
  const usage =
    extent > capacity
      ? t("{0} B of {1} B used, {2} B past the end", used, capacity, extent - capacity)
      : t("{0} B of {1} B used, {2} B free", used, capacity, free);
  const columns: Column<MappedBuffer>[] = [
    {
      title: t("Buffer"),
      style: "wide",
      value: (buffer) => buffer.name,
      cell: (buffer) => (
        <span class="site">
          <Swatch colour={colourOf(buffer)} />
          <code title={buffer.name}>{buffer.name}</code>
          <SiteLink run={run} site={buffer.site} />
        </span>
      ),
    },
    {
      title: t("Address"),
      style: "figure",
      value: ({ address }) => address,
      cell: ({ address }) => formatCount(address),
    },
    { title: t("Size"), style: "figure", value: ({ bytes }) => bytes, cell: sizeOf },
    figureColumn(t("Share"), ({ bytes }) => bytes / capacity, formatPercent),
  ];
  return (
    <section class="block">
      <h2>
        {name}
        <span class={extent > capacity ? "bad" : "muted"}>
          {namesCore ? `${coreKindName(map.core)} · ${usage}` : usage}
        </span>
      </h2>
      <div class="memory-map" role="img" aria-label={`${name}: ${usage}`}>
        {buffers
          .filter(({ level }) => level < MAX_DRAWN_LEVELS)
          .map((buffer) => (
            <div
              class="buffer"
              title={`${buffer.name}: ${sizeOf(buffer)}`}
              style={{
                gridRow: String(buffer.level + 1),
                marginLeft: percentOf(buffer.address / extent),
                width: percentOf(buffer.bytes / extent),
                backgroundColor: colourOf(buffer),
                backgroundSize: `${100 / (buffer.count > MAX_DRAWN_SLOTS ? 1 : buffer.count)}% 6px`,
              }}
            >
              <span>{buffer.name}</span>
            </div>
          ))}
        {extent > capacity && <div class="overflow" style={{ left: percentOf(capacity / extent) }} />}
      </div>
      <Table id={`memory ${map.core} ${name}`} label={name} columns={columns} rows={buffers} />
    </section>
  );
}
