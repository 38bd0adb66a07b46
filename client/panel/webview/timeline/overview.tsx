// The whole run in one strip, with the part that is in view framed.
import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { clampSpan, cycleAt, panSpan } from "../../../../simulator/profile/viewport";
import { percentOf } from "../widgets";
import { followDrag } from "./gestures";
import type { TimelineModel } from "./model";
import { prepareCanvas, type Palette } from "./palette";

const HEIGHT = 30;

export function Overview({ model, palette }: { model: TimelineModel; palette: Palette }): JSX.Element {
  const canvas = useRef<HTMLCanvasElement>(null);
  const { end, activity } = model.outline;
  const { view, pipeOrder } = model.state;
  const { width } = model.size;
  useLayoutEffect(() => {
    const context = prepareCanvas(canvas.current!, width, HEIGHT);
    const pipes = pipeOrder.filter((pipe) => activity[pipe].some((share) => share > 0));
    const parts = activity[0].length;
    const totalAt = (part: number, count: number): number =>
      pipes.slice(-count).reduce((sum, pipe) => sum + activity[pipe][part], 0);
    const tallest = Math.max(1, ...activity[0].map((_, part) => totalAt(part, pipes.length)));
    // Stacked areas, drawn from the tallest down.
    pipes.forEach((pipe, index) => {
      context.beginPath();
      context.moveTo(0, HEIGHT);
      for (let part = 0; part < parts; part++) {
        const y = HEIGHT - ((HEIGHT - 3) * totalAt(part, pipes.length - index)) / tallest;
        context.lineTo((part / (parts - 1)) * width, y);
      }
      context.lineTo(width, HEIGHT);
      context.fillStyle = palette.pipes[pipe];
      context.fill();
    });
  }, [width, palette, pipeOrder]);

  const onPointerDown = (press: PointerEvent): void => {
    const { left } = canvas.current!.getBoundingClientRect();
    const cycleOf = ({ clientX }: PointerEvent): number =>
      Math.max(0, Math.min(end, cycleAt(clientX - left, { from: 0, to: end }, width)));
    const anchor = cycleOf(press);
    const grip = (4 * end) / width;
    const holdsFrame = view.to - view.from < end && anchor > view.from - grip && anchor < view.to + grip;
    const drag = (event: PointerEvent): void => {
      const cycle = cycleOf(event);
      const chosen = clampSpan({ from: Math.min(anchor, cycle), to: Math.max(anchor, cycle) }, end);
      model.update({ view: holdsFrame ? panSpan(view, cycle - anchor, end) : chosen });
    };
    followDrag(press, drag, () => model.update({ view: panSpan(view, anchor - (view.from + view.to) / 2, end) }));
  };
  return (
    <div
      class="overview"
      style={{ width: `${width}px`, height: `${HEIGHT}px` }}
      aria-hidden="true"
      onPointerDown={onPointerDown}
    >
      <canvas ref={canvas} />
      <div class="frame" style={{ left: percentOf(view.from / end), width: percentOf((view.to - view.from) / end) }} />
    </div>
  );
}
