// What the timeline shows, and everything that the user can do to it. It knows nothing of the DOM.
import type { RunView } from "../../../../server/protocol/panel";
import type { Pipe } from "../../../../simulator/chips/pipes";
import { coreOfLane, pipeOfLane } from "../../../../simulator/profile/lane";
import type { Highlight, SliceDetail, SliceInfo, TimelineOutline } from "../../../../simulator/profile/queries";
import {
  DEFAULT_PIPE_ORDER,
  heightOf,
  layOutRows,
  movePipe,
  rowOfLane,
  slowestFirst,
  type Row,
} from "../../../../simulator/profile/rows";
import { frameSpan, panSpan, revealSpan, zoomSpan, type Span } from "../../../../simulator/profile/viewport";
import type { PageHost } from "../page-host";

/** Plain JSON, kept while the page is hidden. */
export interface TimelineState {
  runId: string;
  view: Span;
  scrollTop: number;
  expanded: number[];
  pipeOrder: readonly Pipe[];
  search: string;
  showsCritical: boolean;
  selected?: SliceDetail;
  /** The measured range. */
  range?: Span;
}

const STATE_KEY = "timeline";
/** Cores start expanded, slowest first, until they fill about this many lanes. */
const INITIAL_LANES = 14;
/** A slice that is stepped to gets at least this many pixels. */
const REVEALED_PIXELS = 6;

const spanOf = ({ start, cycles }: SliceInfo): Span => ({ from: start, to: start + cycles });

export class TimelineModel {
  state: TimelineState;
  rows: Row[] = [];
  /** Of the track, in CSS pixels. */
  size = { width: 0, height: 0 };
  /** The sites on the line that the editor's cursor is on. */
  cursorSites: number[] = [];
  /** How many slices are highlighted, and which of them was last stepped to. */
  matches?: { total: number; position?: number };
  onChange: () => void = () => undefined;
  private readonly coreOrder: number[];
  private steps: Promise<unknown> = Promise.resolve();

  constructor(
    readonly host: PageHost,
    readonly run: RunView,
    readonly outline: TimelineOutline,
  ) {
    this.coreOrder = slowestFirst(outline);
    const kept = host.state[STATE_KEY] as TimelineState | undefined;
    const fresh = {
      runId: run.id,
      view: { from: 0, to: outline.end },
      scrollTop: 0,
      expanded: this.initiallyExpanded(),
      pipeOrder: kept?.pipeOrder ?? DEFAULT_PIPE_ORDER,
      search: "",
      showsCritical: kept?.showsCritical ?? false,
    };
    this.state = kept?.runId === run.id ? kept : fresh;
    this.layOut();
    void this.countMatches();
  }

  get highlight(): Highlight | undefined {
    const text = this.state.search.trim() || undefined;
    const critical = this.state.showsCritical || undefined;
    const sites = !text && this.cursorSites.length > 0 ? this.cursorSites : undefined;
    return text || critical || sites ? { text, sites, critical } : undefined;
  }

  update(change: Partial<TimelineState>): void {
    const highlight = JSON.stringify(this.highlight);
    this.host.state[STATE_KEY] = this.state = { ...this.state, ...change };
    if (change.expanded || change.pipeOrder) this.layOut();
    if (highlight !== JSON.stringify(this.highlight)) void this.countMatches();
    this.host.saveState();
    this.onChange();
  }

  followCursor(sites: number[]): void {
    if (String(sites) === String(this.cursorSites)) return;
    this.cursorSites = sites;
    void this.countMatches();
    this.onChange();
  }

  /** Without an anchor, it zooms on the selection if that is in view, and otherwise on the middle. */
  zoom(factor: number, anchorCycle?: number): void {
    const { view, selected } = this.state;
    const centre = selected && selected.start + selected.cycles / 2;
    const anchor =
      anchorCycle ?? (centre && centre > view.from && centre < view.to ? centre : (view.from + view.to) / 2);
    this.update({ view: zoomSpan(view, factor, anchor, this.outline.end) });
  }

  /** By a share of the width. */
  pan(share: number): void {
    const { view } = this.state;
    this.update({ view: panSpan(view, share * (view.to - view.from), this.outline.end) });
  }

  scrollTo(top: number): void {
    this.update({ scrollTop: Math.round(Math.max(0, Math.min(heightOf(this.rows) - this.size.height, top))) });
  }

  showAll(): void {
    this.update({ view: { from: 0, to: this.outline.end } });
  }

  frameSelection(): void {
    const { range, selected } = this.state;
    const target = range ?? (selected && spanOf(selected));
    if (target) this.update({ view: frameSpan(target, this.outline.end) });
  }

  /** Stretches the measured range over the selected slice. */
  measureSelection(): void {
    const { range, selected } = this.state;
    if (!selected) return;
    const { from, to } = spanOf(selected);
    this.update({ range: { from: Math.min(from, range?.from ?? from), to: Math.max(to, range?.to ?? to) } });
  }

  clear(): void {
    this.followCursor([]);
    this.update({ selected: undefined, range: undefined });
  }

  toggleCore(core: number): void {
    const { expanded } = this.state;
    this.update({
      expanded: expanded.includes(core) ? expanded.filter((other) => other !== core) : [...expanded, core],
    });
  }

  expandAll(isExpanded: boolean): void {
    this.update({ expanded: isExpanded ? this.coreOrder : [], scrollTop: 0 });
  }

  /** Moves a lane past its neighbour, on every core. */
  moveLane(lane: number, step: 1 | -1): void {
    const { pipeOrder } = this.state;
    const pipes = pipeOrder.filter((pipe) => this.outline.cores[coreOfLane(lane)].pipes.includes(pipe));
    const target: Pipe | undefined = pipes[pipes.indexOf(pipeOfLane(lane)) + step];
    if (target !== undefined) this.update({ pipeOrder: movePipe(pipeOrder, pipeOfLane(lane), target) });
  }

  select(selected: SliceDetail | undefined): void {
    if (selected && !this.state.expanded.includes(coreOfLane(selected.lane)))
      this.toggleCore(coreOfLane(selected.lane));
    this.update({ selected });
  }

  revealSource(): void {
    const site = this.state.selected?.site;
    if (site === undefined) return;
    this.host.act?.({ kind: "reveal", location: this.run.report.sites[site], text: this.run.sourceLines[site] });
  }

  stepAlongLane(step: 1 | -1): void {
    this.goTo(({ selected }) =>
      selected
        ? this.host.ask(this.run.id, { kind: "neighbour", slice: selected.slice, step })
        : this.nearestOnNextLane(1),
    );
  }

  stepAcrossLanes(step: 1 | -1): void {
    this.goTo(() => this.nearestOnNextLane(step), 0);
  }

  goToCause(): void {
    this.goTo(
      async ({ selected }) =>
        selected?.cause && this.host.ask(this.run.id, { kind: "slice", slice: selected.cause.slice }),
    );
  }

  stepThroughMatches(step: 1 | -1): void {
    this.goTo(async ({ selected }) => {
      const { highlight } = this;
      const from = this.matches?.position === undefined ? undefined : selected?.slice;
      const answer =
        highlight &&
        (await this.host.ask(this.run.id, { kind: "match", highlight, from, core: this.coreOrder[0], step }));
      if (answer?.detail) this.matches = { total: answer.total, position: answer.position };
      return answer?.detail;
    });
  }

  microseconds(cycles: number): number {
    return cycles / this.outline.megahertz;
  }

  /** Each step starts from where the one before it ended, however fast the keys come. */
  private goTo(
    find: (state: TimelineState) => Promise<SliceDetail | null | undefined>,
    minPixels = REVEALED_PIXELS,
  ): void {
    this.steps = this.steps.then(async () => {
      const detail = await find(this.state);
      if (!detail) return;
      this.select(detail);
      const { view, scrollTop } = this.state;
      const row = rowOfLane(this.rows, detail.lane);
      if (row)
        this.scrollTo(Math.min(row.top - row.height, Math.max(scrollTop, row.top + row.height - this.size.height)));
      this.update({ view: revealSpan(view, spanOf(detail), minPixels / this.size.width, this.outline.end) });
    });
  }

  private async nearestOnNextLane(step: 1 | -1): Promise<SliceDetail | null> {
    const { selected, view, scrollTop } = this.state;
    const lanes = this.rows.filter(({ top }) => selected || top >= scrollTop).flatMap((row) => row.lanes);
    const lane: number | undefined = lanes[selected ? lanes.indexOf(selected.lane) + step : 0];
    const { from, to } = selected ? spanOf(selected) : view;
    const time = (Math.max(from, view.from) + Math.min(to, view.to)) / 2;
    return lane === undefined
      ? null
      : this.host.ask(this.run.id, { kind: "nearest", lane, time, within: this.outline.end });
  }

  private async countMatches(): Promise<void> {
    const { highlight } = this;
    this.matches = undefined;
    const answer = highlight && (await this.host.ask(this.run.id, { kind: "count", highlight }));
    if (typeof answer !== "number" || JSON.stringify(highlight) !== JSON.stringify(this.highlight)) return;
    this.matches ??= { total: answer };
    this.onChange();
  }

  private layOut(): void {
    const { expanded, pipeOrder } = this.state;
    this.rows = layOutRows(this.outline, { coreOrder: this.coreOrder, expanded: new Set(expanded), pipeOrder });
  }

  private initiallyExpanded(): number[] {
    const { cores } = this.outline;
    const slowestOfEachKind = new Map(this.coreOrder.toReversed().map((core) => [cores[core].kind, core]));
    let lanes = 0;
    const leading = this.coreOrder.filter((core) => (lanes += cores[core].pipes.length + 1) <= INITIAL_LANES);
    return [...new Set([...leading, ...slowestOfEachKind.values()])];
  }
}
