// Holds the part of the timeline that is in view, and a little around it. The rest stays with the host.
import type { LaneWindow, WindowQuery } from "../../../../simulator/profile/queries";
import { rowsBetween } from "../../../../simulator/profile/rows";
import { gridFor, gridServes } from "../../../../simulator/profile/viewport";
import { latestOnly } from "./latest-only";
import type { TimelineModel } from "./model";

export interface FetchedWindow {
  query: WindowQuery;
  lanes: Map<number, LaneWindow>;
}

const SPARE_PIXELS = 130;
/** The next window is fetched while this much is still to spare, so that panning does not outrun it. */
const MIN_SPARE_SHARE = 0.35;

export class WindowCache {
  /** It may lag behind the view; it is then drawn stretched until its successor comes. */
  current?: FetchedWindow;
  private readonly fetch = latestOnly();
  private isGone = false;

  constructor(private readonly model: TimelineModel) {}

  /** Whether it has all that is in view, and `spareShare` of the width more on each side. */
  covers(spareShare = 0): boolean {
    const { model } = this;
    const held = this.current?.query;
    if (!held || JSON.stringify(held.highlight) !== JSON.stringify(model.highlight)) return false;
    const { lanes, thinLanes } = this.lanesInView(0);
    const hasLanes =
      lanes.every((lane) => held.lanes.includes(lane)) && thinLanes.every((lane) => held.thinLanes.includes(lane));
    return hasLanes && gridServes(held, model.state.view, model.size.width, spareShare);
  }

  refresh(): void {
    const { model } = this;
    if (this.isGone || model.size.width <= 0 || this.covers(MIN_SPARE_SHARE)) return;
    this.fetch(async () => {
      if (this.covers(MIN_SPARE_SHARE)) return;
      const query = {
        ...gridFor(model.state.view, model.size.width),
        ...this.lanesInView(SPARE_PIXELS),
        highlight: model.highlight,
      };
      const answer = await model.host.ask(model.run.id, { kind: "window", ...query });
      this.isGone = !answer;
      this.current = { query, lanes: new Map(answer?.map((window) => [window.lane, window])) };
      model.onChange();
    });
  }

  private lanesInView(spare: number): Pick<WindowQuery, "lanes" | "thinLanes"> {
    const { rows, state, size } = this.model;
    const visible = rowsBetween(rows, state.scrollTop - spare, state.scrollTop + size.height + spare);
    return {
      lanes: visible.flatMap(({ pipe, lanes }) => (pipe === undefined ? [] : lanes)),
      thinLanes: visible.flatMap(({ pipe, lanes }) => (pipe === undefined ? lanes : [])),
    };
  }
}
