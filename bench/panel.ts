// How fast the timeline pans over a million instructions, in a real editor: server, extension host and webview.
import { Editor, examples } from "../test/editor/support/editor";

export interface PanningResult {
  instructions: number;
  /** At the slowest zoom level. A frame counts only if the view moved and all of it had its data. */
  framesPerSecond: number;
  /** The largest message that the webview received, as JSON. */
  largestAnswerBytes: number;
  levels: { zoom: number; framesPerSecond: number }[];
}

const FILE = "add.asc.ts";
const LAUNCH = 'launch("million", add_custom, () => addLaunch(48 * 1310 * 128, 48, 128));';
/** From shades alone, through the most slices that fit, to a few labelled ones. */
const ZOOMS = [4, 16, 64, 256];
const SECONDS_PER_LEVEL = 3;

/** It needs a build. */
export async function measurePanning(): Promise<PanningResult> {
  const source = examples(FILE)[FILE].replace(/^launch\([^]*/m, LAUNCH);
  const editor = await Editor.launch({ files: { [FILE]: source }, viewport: { width: 1920, height: 1080 } });
  try {
    await editor.clickLens(FILE, 'launch("million"', "Run kernel");
    const panel = editor.webview();
    const count = await panel.getByText(/^Instructions: /).innerText();
    const levels: PanningResult["levels"] = [];
    let largestAnswerBytes = 0;
    for (const zoom of ZOOMS) {
      await panel.getByRole("button", { name: "Show the whole run" }).click();
      const level = await panel.getByRole("application").evaluate(pan, { zoom, seconds: SECONDS_PER_LEVEL });
      levels.push({ zoom, framesPerSecond: level.framesPerSecond });
      largestAnswerBytes = Math.max(largestAnswerBytes, level.largestAnswerBytes);
    }
    const framesPerSecond = Math.min(...levels.map((level) => level.framesPerSecond));
    return { instructions: Number(count.replace(/\D/g, "")), framesPerSecond, largestAnswerBytes, levels };
  } finally {
    await editor.close();
  }
}

/** Runs in the webview: zooms in at the left edge, then turns the wheel sideways at 600 pixels a second. */
async function pan(
  track: Element,
  { zoom, seconds }: { zoom: number; seconds: number },
): Promise<Pick<PanningResult, "framesPerSecond" | "largestAnswerBytes">> {
  const nextFrame = (): Promise<number> => new Promise(requestAnimationFrame);
  const clientX = track.getBoundingClientRect().left;
  const turn = (wheel: WheelEventInit): boolean => track.dispatchEvent(new WheelEvent("wheel", { clientX, ...wheel }));
  const isComplete = (): boolean => track.ariaBusy === "false";
  const position = (): string => document.querySelector<HTMLElement>(".overview .frame")!.style.left;
  const messages: unknown[] = [];
  const keep = ({ data }: MessageEvent): number => messages.push(data);
  window.addEventListener("message", keep);

  turn({ deltaY: -300 * Math.log2(zoom) });
  await nextFrame();
  do await nextFrame();
  while (!isComplete());
  const start = await nextFrame();
  let [frames, now, shown] = [0, start, position()];
  for (let before = start - 16; now - start < seconds * 1000; [before, now] = [now, await nextFrame()]) {
    if (position() !== shown && isComplete()) frames++;
    shown = position();
    turn({ deltaX: 0.6 * (now - before) });
  }
  window.removeEventListener("message", keep);
  return {
    framesPerSecond: (1000 * frames) / (now - start),
    largestAnswerBytes: Math.max(...messages.map((message) => JSON.stringify(message).length)),
  };
}
