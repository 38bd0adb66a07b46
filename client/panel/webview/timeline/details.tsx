// The words for a slice, and for a measured range.
import type { JSX } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import { PIPE_LABELS } from "../../../../simulator/chips/pipes";
import { InstructionKind } from "../../../../simulator/machine/instruction";
import { formatBandwidth, formatBytes, formatPercent, formatTime } from "../../../../simulator/profile/format";
import { coreOfLane, laneOf, pipeOfLane } from "../../../../simulator/profile/lane";
import type { SliceDetail } from "../../../../simulator/profile/queries";
import type { Span } from "../../../../simulator/profile/viewport";
import { t } from "../../../../simulator/text";
import { Penalty, StartReason } from "../../../../simulator/timing/timeline";
import { PipeLabel, SiteCode } from "../widgets";
import { coreNamer, placeName } from "../wording";
import { latestOnly } from "./latest-only";
import type { TimelineModel } from "./model";

interface SliceProps {
  model: TimelineModel;
  slice: SliceDetail;
}

export function SliceFacts({ model, slice }: SliceProps): JSX.Element {
  const { cores } = model.outline;
  const { name, lane, start, cycles, bytes } = slice;
  const time = model.microseconds(cycles);
  const facts = [
    t("{0} ({1} cycles)", formatTime(time), Math.round(cycles)),
    t("from {0}", formatTime(model.microseconds(start))),
    bytes > 0 && t("{0} at {1}", formatBytes(bytes), formatBandwidth((bytes / time) * 1e6)),
    `${coreNamer(cores)(cores[coreOfLane(lane)])} / ${PIPE_LABELS[pipeOfLane(lane)]}`,
    slice.isCritical && t("on the critical path"),
  ];
  const title = slice.isIssue ? t("Scalar work for {0}", name) : isWait(slice) ? t("Wait in {0}", name) : name;
  const penalties = penaltyNames(slice.penalties);
  const cause = causeSentence(model, slice);
  return (
    <>
      <p>
        <strong>
          <PipeLabel pipe={pipeOfLane(lane)} name={title} />
        </strong>{" "}
        <span class="muted">{facts.filter(Boolean).join(" · ")}</span>
      </p>
      <p>
        <SiteCode run={model.run} site={slice.site} />
      </p>
      {(cause || penalties.length > 0) && (
        <p>
          {cause && (
            <button class="link cause" title={t("Go to what it waited for")} onClick={() => model.goToCause()}>
              {cause}
            </button>
          )}{" "}
          {penalties.length > 0 && <span class="warn">{t("Slowed by: {0}.", penalties.join(", "))}</span>}
        </p>
      )}
    </>
  );
}

function isWait({ kind, isIssue }: SliceDetail): boolean {
  return !isIssue && (kind === InstructionKind.Wait || kind === InstructionKind.Barrier);
}

function causeSentence({ outline: { cores }, run }: TimelineModel, slice: SliceDetail): string | undefined {
  const { cause } = slice;
  if (!cause || (!isWait(slice) && slice.reason === StartReason.Issue)) return undefined;
  const pipe = PIPE_LABELS[pipeOfLane(cause.lane)];
  const core = coreOfLane(cause.lane);
  const where = core === coreOfLane(slice.lane) ? pipe : `${coreNamer(cores)(cores[core])} / ${pipe}`;
  const place = placeName(run.report.sites[cause.site]);
  return isWait(slice)
    ? t("Waited for {0} on {1}, from {2}.", cause.name, where, place)
    : t("Started after {0} on {1}, from {2}.", cause.name, where, place);
}

function penaltyNames(penalties: number): string[] {
  const names: Record<Penalty, string> = {
    [Penalty.BankConflict]: t("a UB bank conflict"),
    [Penalty.UnalignedGlobal]: t("an unaligned GM address"),
    [Penalty.SmallTransfer]: t("a small transfer"),
    [Penalty.SameAddress]: t("other cores using the same address"),
    [Penalty.L2Miss]: t("an L2 miss"),
    [Penalty.DataCacheMiss]: t("a data cache miss"),
  };
  return Object.entries(names).flatMap(([bit, name]) => (penalties & Number(bit) ? [name] : []));
}

/** How long a range is, and how busy each pipe of one core is within it. */
export function RangeFacts({ model, range, core }: { model: TimelineModel; range: Span; core: number }): JSX.Element {
  const { cores } = model.outline;
  const pipes = model.state.pipeOrder.filter((pipe) => cores[core].pipes.includes(pipe));
  const [shares, setShares] = useState<Record<number, number>>({});
  const ask = useMemo(latestOnly, []);
  const cycles = range.to - range.from;
  useEffect(() => {
    const lanes = pipes.map((pipe) => laneOf(core, pipe));
    ask(async () => {
      const busy = await model.host.ask(model.run.id, { kind: "busy", lanes, ...range });
      setShares(Object.fromEntries(busy?.map((time, index) => [lanes[index], time / cycles]) ?? []));
    });
  }, [range, core]);
  return (
    <p class="range-facts">
      <strong>{t("Range: {0} ({1} cycles)", formatTime(model.microseconds(cycles)), Math.round(cycles))}</strong>
      <span class="muted">{coreNamer(cores)(cores[core])}</span>
      {pipes.map((pipe) => (
        <PipeLabel pipe={pipe} name={`${PIPE_LABELS[pipe]} ${formatPercent(shares[laneOf(core, pipe)])}`} />
      ))}
    </p>
  );
}
