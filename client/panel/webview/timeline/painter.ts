// Draws the lanes that are in view.
import { isHighlightedAt, shadeAt, SHADES } from "../../../../simulator/profile/cells";
import { coreOfLane, pipeOfLane } from "../../../../simulator/profile/lane";
import { SliceFlag, type LaneWindow, type SliceDetail, type SliceInfo } from "../../../../simulator/profile/queries";
import { bandOf, rowOfLane, rowsBetween, type Row } from "../../../../simulator/profile/rows";
import { pixelOf, spanOfGrid } from "../../../../simulator/profile/viewport";
import type { TimelineModel } from "./model";
import { prepareCanvas, type Palette } from "./palette";
import type { FetchedWindow } from "./window-cache";

/** The opacity of what is not highlighted, while something is. */
const DIMMED = 0.2;
const MIN_LABEL_PIXELS = 18;
const MIN_LABEL_CHARACTERS = 5;
const LABEL_PADDING = 4;
/** How far before the end of its cause an arrow starts. */
const ARROW_REACH = 26;
const MAX_MEASURED_LABELS = 4000;

interface Box {
  left: number;
  top: number;
  width: number;
  height: number;
}

export class Painter {
  private context!: CanvasRenderingContext2D;
  /** Every lane's shades, one pixel for each cell, so that a lane of any density costs one drawImage. */
  private shades?: { of: FetchedWindow; image: HTMLCanvasElement; rowOf: Map<number, number> };
  private readonly labels = new Map<string, string>();

  constructor(
    private readonly model: TimelineModel,
    private readonly palette: Palette,
  ) {}

  paint(
    canvas: HTMLCanvasElement,
    fetched: FetchedWindow | undefined,
    tickCycles: number[],
    hovered?: SliceInfo,
  ): void {
    const { model, palette } = this;
    const { width, height } = model.size;
    const { scrollTop, selected } = model.state;
    const context = (this.context = prepareCanvas(canvas, width, height));
    const rows = rowsBetween(model.rows, scrollTop, scrollTop + height);
    context.fillStyle = palette.line;
    context.globalAlpha = 0.5;
    for (const cycle of tickCycles) context.fillRect(Math.round(this.pixel(cycle)), 0, 1, height);
    context.globalAlpha = 1;
    context.translate(0, -scrollTop);
    context.font = `11px ${palette.fontFamily}`;
    context.textBaseline = "middle";
    context.imageSmoothingEnabled = false;
    for (const row of rows) {
      context.fillStyle = palette.line;
      if (row.pipe === undefined && row.top > 0) context.fillRect(0, row.top, width, 1);
      for (const lane of row.lanes)
        if (fetched?.lanes.has(lane)) this.paintLane(row, fetched.lanes.get(lane)!, fetched);
    }
    if (hovered && hovered.slice !== selected?.slice) this.outline(hovered, 1);
    if (selected) this.paintSelection(selected);
  }

  private paintLane(row: Row, { lane, slices, cells }: LaneWindow, fetched: FetchedWindow): void {
    const { context, palette, model } = this;
    const { top, height } = bandOf(row, lane);
    const { image, rowOf } = this.shadesOf(fetched);
    const { from, to } = spanOfGrid(fetched.query);
    context.drawImage(
      image,
      0,
      rowOf.get(lane)!,
      cells.length,
      1,
      this.pixel(from),
      top,
      this.pixel(to) - this.pixel(from),
      height,
    );
    const colour = palette.pipes[pipeOfLane(lane)];
    for (const [index, [, start, cycles, name, flags]] of slices.entries()) {
      const { left, width } = this.across(start, cycles);
      if (left + width < 0 || left > model.size.width) continue;
      const isDimmed = fetched.query.highlight && !(flags & SliceFlag.Highlighted);
      const isWaiting = flags & SliceFlag.Waiting;
      context.globalAlpha = isDimmed ? (isWaiting ? 2 * DIMMED : DIMMED) : 1;
      // Transfers overlap on their pipe; each one clears its place, so that every start stays visible.
      context.clearRect(left - 1, top, width + 1, height);
      context.fillStyle = isWaiting ? palette.wait : colour;
      // A hairline of background parts neighbours. Waits are slimmer, so that they differ by more than colour.
      const inset = isWaiting ? 3 : 0;
      context.fillRect(left, top + inset, Math.max(1, width - 1), height - 2 * inset);
      const textLeft = Math.max(0, left);
      const coveredFrom = this.pixel(slices[index + 1]?.[1] ?? Infinity);
      const room = Math.min(model.size.width, left + width, coveredFrom) - textLeft - 2 * LABEL_PADDING;
      if (room < MIN_LABEL_PIXELS) continue;
      context.globalAlpha = isDimmed ? 0.6 : 1;
      context.fillStyle = isWaiting || isDimmed ? palette.muted : palette["on-pipe"];
      context.fillText(this.label(model.outline.names[name], room), textLeft + LABEL_PADDING, top + height / 2 + 0.5);
    }
    context.globalAlpha = 1;
  }

  private shadesOf(fetched: FetchedWindow): NonNullable<Painter["shades"]> {
    if (this.shades?.of === fetched) return this.shades;
    const { cellCount, highlight } = fetched.query;
    const windows = [...fetched.lanes.values()];
    const pixels = new ImageData(cellCount, windows.length);
    const { data } = pixels;
    windows.forEach(({ lane, cells }, row) => {
      const [red, green, blue] = this.palette.pipes[pipeOfLane(lane)].match(/[\d.]+/g)!.map(Number);
      for (let cell = 0, at = 4 * row * cellCount; cell < cellCount; cell++, at += 4) {
        const shade = shadeAt(cells, cell);
        const opacity = shade === 0 ? 0 : 0.15 + (0.85 * shade) / SHADES;
        const isLit = isHighlightedAt(cells, cell) && shade > 0;
        data[at] = red;
        data[at + 1] = green;
        data[at + 2] = blue;
        data[at + 3] = 255 * (!highlight ? opacity : isLit ? Math.max(0.7, opacity) : opacity * DIMMED);
      }
    });
    const image = this.shades?.image ?? document.createElement("canvas");
    [image.width, image.height] = [pixels.width, pixels.height];
    image.getContext("2d")!.putImageData(pixels, 0, 0);
    return (this.shades = { of: fetched, image, rowOf: new Map(windows.map(({ lane }, row) => [lane, row])) });
  }

  private paintSelection(selected: SliceDetail): void {
    const { context, palette } = this;
    this.outline(selected, 2);
    const { cause } = selected;
    const [from, to] = [cause && this.boxOf(cause), this.boxOf(selected)];
    if (!cause || !from || !to || cause.lane === selected.lane) return;
    this.outline(cause, 1);
    // The arrow runs from the end of the cause to the moment at which this slice could go on.
    const arrives = cause.start + cause.cycles > selected.start ? to.left + to.width : to.left;
    const direction = Math.sign(to.top - from.top);
    const [startX, startY] = [
      from.left + from.width - Math.min(from.width / 2, ARROW_REACH),
      from.top + from.height / 2,
    ];
    const endY = to.top + to.height / 2;
    const path = new Path2D(`M${startX} ${startY}Q${arrives} ${startY} ${arrives} ${endY - 5 * direction}`);
    const tips = new Path2D(`M${arrives} ${endY}l-4.5 ${-7 * direction}h9z`);
    tips.moveTo(startX, startY);
    tips.arc(startX, startY, 3, 0, 2 * Math.PI);
    for (const [colour, lineWidth] of [
      [palette.bg, 4],
      [palette.fg, 1.5],
    ] as const) {
      Object.assign(context, { strokeStyle: colour, lineWidth });
      context.stroke(path);
    }
    context.fillStyle = palette.fg;
    context.fill(tips);
  }

  private outline(slice: SliceInfo, lineWidth: number): void {
    const box = this.boxOf(slice);
    if (!box) return;
    Object.assign(this.context, { strokeStyle: this.palette.fg, lineWidth });
    this.context.strokeRect(
      box.left - lineWidth / 2,
      box.top - lineWidth / 2,
      Math.max(1, box.width - 1) + lineWidth,
      box.height + lineWidth,
    );
  }

  private boxOf({ lane, start, cycles }: SliceInfo): Box | undefined {
    const { rows } = this.model;
    const row = rowOfLane(rows, lane);
    // A lane whose instructions all take no time has no row, so its core's heading stands in for it.
    const band = row ? bandOf(row, lane) : rows.find(({ core }) => core === coreOfLane(lane));
    return band && { top: band.top, height: band.height, ...this.across(start, cycles) };
  }

  /** Clipped a little outside the canvas, whose coordinates lose their precision far from it. */
  private across(start: number, cycles: number): Pick<Box, "left" | "width"> {
    const clip = (cycle: number): number =>
      Math.round(Math.max(-50, Math.min(this.model.size.width + 50, this.pixel(cycle))));
    const left = clip(start);
    return { left, width: clip(start + cycles) - left };
  }

  private pixel(cycle: number): number {
    return pixelOf(cycle, this.model.state.view, this.model.size.width);
  }

  /** As much of `name` as fits. */
  private label(name: string, room: number): string {
    const width = Math.min(400, room - (room % 4));
    const key = `${width} ${name}`;
    let label = this.labels.get(key);
    if (label !== undefined) return label;
    // Of "Matmul: B to L1", the part that matters is the last.
    if (this.context.measureText(name).width > width) name = name.replace(/^\w+: /, "");
    label = name.slice(0, 100);
    for (let length = label.length - 1; length > 0 && this.context.measureText(label).width > width; length--) {
      label = length < MIN_LABEL_CHARACTERS ? "" : `${name.slice(0, length)}…`;
    }
    if (this.labels.size > MAX_MEASURED_LABELS) this.labels.clear();
    this.labels.set(key, label);
    return label;
  }
}
