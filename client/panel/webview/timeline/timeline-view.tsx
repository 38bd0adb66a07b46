import type { JSX } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { RunView } from "../../../../server/protocol/panel";
import { formatTick, formatTime } from "../../../../simulator/profile/format";
import { coreOfLane } from "../../../../simulator/profile/lane";
import type { SliceDetail, TimelineOutline } from "../../../../simulator/profile/queries";
import { heightOf, rowAt } from "../../../../simulator/profile/rows";
import { pixelOf, roundTicks } from "../../../../simulator/profile/viewport";
import { t } from "../../../../simulator/text";
import { useHost, useSize } from "../hooks";
import { RangeFacts, SliceFacts } from "./details";
import { pressKey, pressOnLanes, pressToMeasure, sliceUnder, turnWheel } from "./gestures";
import { latestOnly } from "./latest-only";
import { TimelineModel } from "./model";
import { Overview } from "./overview";
import { Painter } from "./painter";
import { usePalette } from "./palette";
import { RowLabels } from "./row-labels";
import { Toolbar } from "./toolbar";
import { WindowCache } from "./window-cache";

interface TimelineProps {
  run: RunView;
  outline: TimelineOutline;
  cursorSites: number[];
}

interface Hover {
  slice: SliceDetail;
  x: number;
  y: number;
}

const PIXELS_PER_TICK = 90;
const TICK_LABEL_PIXELS = 52;

export function TimelineView({ run, outline, cursorSites }: TimelineProps): JSX.Element {
  const host = useHost();
  const model = useMemo(() => new TimelineModel(host, run, outline), []);
  const cache = useMemo(() => new WindowCache(model), []);
  const palette = usePalette();
  const painter = useMemo(() => new Painter(model, palette), [palette]);
  const [track, size] = useSize<HTMLDivElement>();
  const [scroller, { height }] = useSize<HTMLDivElement>();
  const [canvas, search] = [useRef<HTMLCanvasElement>(null), useRef<HTMLInputElement>(null)];
  const [hover, onPointerMove, endHover] = useHover(model);
  useRedraw(model);
  model.size = { width: size.width, height };
  useLayoutEffect(() => model.followCursor(cursorSites), [cursorSites]);

  const { view, scrollTop, selected, range } = model.state;
  const pixel = (cycle: number): number => pixelOf(cycle, view, size.width);
  const { step, values: ticks } = roundTicks(
    model.microseconds(view.from),
    model.microseconds(view.to),
    size.width / PIXELS_PER_TICK,
  );
  const tickCycles = ticks.map((time) => time * outline.megahertz);
  // The scroll bar reports back what it was set to, a frame late; only other values are the user's doing.
  const barTop = useRef(0);
  useLayoutEffect(() => {
    scroller.current!.scrollTop = scrollTop;
    barTop.current = scroller.current!.scrollTop;
    if (height > 0 && Math.abs(barTop.current - scrollTop) > 1) model.scrollTo(barTop.current);
  }, [scrollTop, height, model.rows]);
  useLayoutEffect(() => {
    cache.refresh();
    painter.paint(canvas.current!, cache.current, tickCycles, hover?.slice);
  });
  const [rangeLeft, rangeRight] = range
    ? [Math.max(-2, pixel(range.from)), Math.min(size.width + 2, pixel(range.to))]
    : [];

  return (
    <div class="timeline">
      <Toolbar model={model} searchRef={search} />
      <div class="axis">
        <span class="muted">{t("Estimated time")}</span>
        <div>
          <Overview model={model} palette={palette} />
          <div
            class="ruler"
            style={{ width: `${size.width}px` }}
            title={t("Drag to measure")}
            onPointerDown={(press) => pressToMeasure(model, press)}
          >
            {ticks.map((time, index) => (
              <span style={{ left: `${Math.round(pixel(tickCycles[index]))}px` }}>
                {pixel(tickCycles[index]) < size.width - TICK_LABEL_PIXELS && formatTick(time, step, ticks.at(-1)!)}
              </span>
            ))}
          </div>
        </div>
      </div>
      <div
        class="rows"
        ref={scroller}
        tabIndex={-1}
        onScroll={({ currentTarget: bar }) =>
          bar.scrollTop !== barTop.current && model.scrollTo((barTop.current = bar.scrollTop))
        }
      >
        <div style={{ height: `${Math.max(height, heightOf(model.rows))}px` }}>
          <div class="rows-in-view" style={{ height: `${height}px` }}>
            <div
              class="track"
              ref={track}
              role="application"
              tabIndex={0}
              aria-label={t(
                "Timeline. Arrow keys select slices, W and S zoom, A and D pan, and Enter goes to the source.",
              )}
              aria-busy={!cache.covers()}
              onPointerDown={(press) => (endHover(), pressOnLanes(model, press))}
              onPointerMove={onPointerMove}
              onPointerLeave={endHover}
              onDblClick={() => model.frameSelection()}
              onWheel={(event) => (endHover(), turnWheel(model, event))}
              onKeyDown={(event) => (endHover(), pressKey(model, event, () => search.current!.focus()))}
            >
              <canvas ref={canvas} />
              {range && rangeRight! > rangeLeft! && (
                <div class="range" style={{ left: `${rangeLeft}px`, width: `${rangeRight! - rangeLeft!}px` }}>
                  <span>{formatTime(model.microseconds(range.to - range.from))}</span>
                </div>
              )}
            </div>
            <RowLabels model={model} />
          </div>
        </div>
      </div>
      <div class="details" role="region" aria-label={t("Selection")} aria-live="polite">
        {range && (
          <RangeFacts
            model={model}
            range={range}
            core={selected ? coreOfLane(selected.lane) : (rowAt(model.rows, scrollTop)?.core ?? 0)}
          />
        )}
        {selected && <SliceFacts model={model} slice={selected} />}
        {!selected && !range && (
          <p class="muted">
            {t(
              "Click a slice to see its source line and what it waited for. Slim grey slices are waits. Scroll to zoom, drag to pan.",
            )}
          </p>
        )}
      </div>
      {hover && <Tooltip model={model} hover={hover} />}
    </div>
  );
}

/** Renders again after the model changes, at most once a frame. */
function useRedraw(model: TimelineModel): void {
  const [, setFrame] = useState(0);
  useLayoutEffect(() => {
    let pending = 0;
    model.onChange = () => void (pending ||= requestAnimationFrame((time) => ((pending = 0), setFrame(time))));
    return () => {
      cancelAnimationFrame(pending);
      model.onChange = () => undefined;
    };
  }, [model]);
}

function useHover(model: TimelineModel): [Hover | undefined, onMove: (event: PointerEvent) => void, end: () => void] {
  const [hover, setHover] = useState<Hover>();
  const ask = useMemo(latestOnly, []);
  const isOver = useRef(false);
  const onMove = (event: PointerEvent): void => {
    const track = event.currentTarget as Element;
    if (!(isOver.current = event.buttons === 0)) return;
    ask(async () => {
      const slice = await sliceUnder(model, event, track);
      setHover(slice && isOver.current ? { slice, x: event.clientX, y: event.clientY } : undefined);
    });
  };
  const end = (): void => {
    isOver.current = false;
    setHover(undefined);
  };
  return [hover, onMove, end];
}

const TOOLTIP_GAP = 16;

function Tooltip({ model, hover: { slice, x, y } }: { model: TimelineModel; hover: Hover }): JSX.Element {
  const box = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const { style, offsetWidth, offsetHeight } = box.current!;
    const fitsBelow = y + TOOLTIP_GAP + offsetHeight < innerHeight;
    style.translate = `${Math.max(4, Math.min(x + TOOLTIP_GAP, innerWidth - offsetWidth - 4))}px ${fitsBelow ? y + TOOLTIP_GAP : y - TOOLTIP_GAP - offsetHeight}px`;
  });
  return (
    <div class="tooltip" role="tooltip" ref={box} inert>
      <SliceFacts model={model} slice={slice} />
    </div>
  );
}
