// The names beside the lanes. Only those in view exist, so a launch of any number of blocks costs the same.
import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import { formatPercent, formatTime } from "../../../../simulator/profile/format";
import { movePipe, rowAt, rowsBetween, type Row } from "../../../../simulator/profile/rows";
import { t } from "../../../../simulator/text";
import { Icon, PipeLabel } from "../widgets";
import { coreNamer } from "../wording";
import { followDrag } from "./gestures";
import type { TimelineModel } from "./model";

export function RowLabels({ model }: { model: TimelineModel }): JSX.Element {
  const { outline, rows, state, size, run } = model;
  const nameOf = useMemo(() => coreNamer(outline.cores), [outline]);
  const uses = useMemo(() => {
    const keyOf = ({ kind, block, subBlock }: { kind: string; block: number; subBlock: number }): string =>
      `${kind} ${block} ${subBlock}`;
    const byKey = new Map(run.report.profile?.cores.map((use) => [keyOf(use), use]));
    return outline.cores.map((core) => byKey.get(keyOf(core)));
  }, [outline]);

  const pressOnLane = (press: PointerEvent, { core, pipe }: Row): void => {
    const { top } = (press.currentTarget as Element).parentElement!.getBoundingClientRect();
    followDrag(press, ({ clientY }) => {
      const target = rowAt(model.rows, clientY - top + model.state.scrollTop);
      if (target?.core !== core || target.pipe === undefined || target.pipe === pipe) return;
      model.update({ pipeOrder: movePipe(model.state.pipeOrder, pipe!, target.pipe) });
    });
  };

  const label = (row: Row): JSX.Element => {
    const { core, pipe } = row;
    const style = { top: `${row.top - state.scrollTop}px`, height: `${row.height}px` };
    const use = uses[core];
    if (pipe !== undefined) {
      return (
        <div
          key={`${core} ${pipe}`}
          class="lane-label"
          style={style}
          title={t("Drag to reorder")}
          onPointerDown={(press) => pressOnLane(press, row)}
        >
          <PipeLabel pipe={pipe} />
          <span class="muted">{use && formatPercent(use.busy[pipe] / use.time)}</span>
        </div>
      );
    }
    const isExpanded = row.lanes.length === 0;
    const { start, end } = outline.cores[core];
    return (
      <button
        key={core}
        class={row.top > 0 ? "core-label ruled" : "core-label"}
        style={style}
        aria-expanded={isExpanded}
        onClick={() => model.toggleCore(core)}
      >
        <Icon name={isExpanded ? "down" : "right"} />
        <span class="name">{nameOf(outline.cores[core])}</span>
        <span class="muted">{formatTime(model.microseconds(end - start))}</span>
      </button>
    );
  };
  return <div class="row-labels">{rowsBetween(rows, state.scrollTop, state.scrollTop + size.height).map(label)}</div>;
}
