// Pointer, wheel and keyboard, turned into actions of the model.
import { rowAt } from "../../../../simulator/profile/rows";
import type { SliceDetail } from "../../../../simulator/profile/queries";
import { cycleAt, panSpan } from "../../../../simulator/profile/viewport";
import { t } from "../../../../simulator/text";
import type { TimelineModel } from "./model";

export const ZOOM_STEP = 1.6;
const PAN_STEP = 0.15;
/** A press that moves less than this is a click. */
const DRAG_PIXELS = 4;
const HIT_PIXELS = 3;
const WHEEL_LINE_PIXELS = 20;
const WHEEL_PIXELS_PER_DOUBLING = 300;

/** Follows a press of the main button until it is let go. */
export function followDrag(press: PointerEvent, onMove: (event: PointerEvent) => void, onClick?: () => void): void {
  if (press.button !== 0) return;
  const listening = new AbortController();
  const options = { signal: listening.signal };
  let hasMoved = false;
  const move = (event: PointerEvent): void => {
    hasMoved ||= Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) >= DRAG_PIXELS;
    if (hasMoved) onMove(event);
  };
  const release = ({ type }: PointerEvent): void => {
    listening.abort();
    if (!hasMoved && type === "pointerup") onClick?.();
  };
  (press.currentTarget as Element).setPointerCapture(press.pointerId);
  window.addEventListener("pointermove", move, options);
  window.addEventListener("pointerup", release, options);
  window.addEventListener("pointercancel", release, options);
}

function cycleUnder(model: TimelineModel, { clientX }: MouseEvent, track: Element): number {
  const cycle = cycleAt(clientX - track.getBoundingClientRect().left, model.state.view, model.size.width);
  return Math.max(0, Math.min(model.outline.end, cycle));
}

function rowUnder(model: TimelineModel, { clientY }: MouseEvent, track: Element): ReturnType<typeof rowAt> {
  return rowAt(model.rows, clientY - track.getBoundingClientRect().top + model.state.scrollTop);
}

export async function sliceUnder(
  model: TimelineModel,
  event: MouseEvent,
  track: Element,
): Promise<SliceDetail | undefined> {
  const row = rowUnder(model, event, track);
  if (row?.pipe === undefined) return undefined;
  const { from, to } = model.state.view;
  const where = {
    lane: row.lanes[0],
    time: cycleUnder(model, event, track),
    within: (HIT_PIXELS * (to - from)) / model.size.width,
  };
  return (await model.host.ask(model.run.id, { kind: "nearest", ...where })) ?? undefined;
}

export function pressToMeasure(model: TimelineModel, press: PointerEvent): void {
  const track = press.currentTarget as Element;
  const anchor = cycleUnder(model, press, track);
  const stretch = (event: PointerEvent): void => {
    const cycle = cycleUnder(model, event, track);
    model.update({ range: { from: Math.min(anchor, cycle), to: Math.max(anchor, cycle) } });
  };
  followDrag(press, stretch, () => model.update({ range: undefined }));
}

export function pressOnLanes(model: TimelineModel, press: PointerEvent): void {
  if (press.shiftKey) return pressToMeasure(model, press);
  const track = press.currentTarget as Element;
  const { view, scrollTop } = model.state;
  const pan = ({ clientX, clientY }: PointerEvent): void => {
    const cycles = ((press.clientX - clientX) / model.size.width) * (view.to - view.from);
    model.update({ view: panSpan(view, cycles, model.outline.end) });
    model.scrollTo(scrollTop + press.clientY - clientY);
  };
  const click = async (): Promise<void> => {
    const row = rowUnder(model, press, track);
    if (row && row.pipe === undefined) return model.toggleCore(row.core);
    const slice = await sliceUnder(model, press, track);
    model.clear();
    model.select(slice);
    model.revealSource();
  };
  followDrag(press, pan, () => void click());
}

export function turnWheel(model: TimelineModel, event: WheelEvent): void {
  event.preventDefault();
  const scale = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : WHEEL_LINE_PIXELS;
  const [across, down] = [event.deltaX * scale, event.deltaY * scale];
  if (event.shiftKey || Math.abs(across) > Math.abs(down)) model.pan((across || down) / model.size.width);
  else if (event.altKey) model.scrollTo(model.state.scrollTop + down);
  else model.zoom(2 ** (-down / WHEEL_PIXELS_PER_DOUBLING), cycleUnder(model, event, event.currentTarget as Element));
}

export function pressKey(model: TimelineModel, event: KeyboardEvent, focusSearch: () => void): void {
  if (event.ctrlKey || event.metaKey) return;
  const { selected, scrollTop } = model.state;
  const across = (step: 1 | -1): void => (event.shiftKey ? model.pan(step * PAN_STEP) : model.stepAlongLane(step));
  const down = (step: 1 | -1): void =>
    event.shiftKey && selected ? model.moveLane(selected.lane, step) : model.stepAcrossLanes(step);
  const bindings: [keys: string[], action: () => void][] = [
    [["w", "+", "="], () => model.zoom(ZOOM_STEP)],
    [["s", "-"], () => model.zoom(1 / ZOOM_STEP)],
    [["a"], () => model.pan(-PAN_STEP)],
    [["d"], () => model.pan(PAN_STEP)],
    [["0", "home"], () => model.showAll()],
    [["f"], () => model.frameSelection()],
    [["m"], () => model.measureSelection()],
    [["c"], () => model.goToCause()],
    [["n"], () => model.stepThroughMatches(event.shiftKey ? -1 : 1)],
    [["/"], focusSearch],
    [["arrowleft"], () => across(-1)],
    [["arrowright"], () => across(1)],
    [["arrowup"], () => down(-1)],
    [["arrowdown"], () => down(1)],
    [["pageup"], () => model.scrollTo(scrollTop - model.size.height)],
    [["pagedown"], () => model.scrollTo(scrollTop + model.size.height)],
    [["enter"], () => model.revealSource()],
    [["escape"], () => model.clear()],
  ];
  const binding = event.altKey ? undefined : bindings.find(([keys]) => keys.includes(event.key.toLowerCase()));
  if (!binding) return;
  event.preventDefault();
  binding[1]();
}

export function gestureHelp(): [gesture: string, meaning: string][] {
  return [
    [t("Wheel, W, S"), t("Zoom")],
    [t("Drag, A, D"), t("Pan")],
    [t("Shift + drag, M"), t("Measure a range")],
    [t("Click, arrow keys"), t("Select a slice")],
    ["Enter", t("Go to its source line")],
    ["C", t("Go to what it waited for")],
    ["F, 0", t("Zoom to the selection, or to all")],
    ["/, N", t("Search, and go to the next match")],
    [t("Drag a lane's name, Shift + ↑ ↓"), t("Reorder lanes")],
    ["Esc", t("Clear the selection")],
  ];
}
