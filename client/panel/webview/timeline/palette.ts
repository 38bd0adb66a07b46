// The theme's colours, in a form that a canvas takes.
import { useLayoutEffect, useState } from "preact/hooks";
import { PIPE_COUNT } from "../../../../simulator/chips/pipes";

const NAMES = ["fg", "bg", "muted", "line", "surface", "accent", "on-pipe", "wait"] as const;

export type Palette = Record<(typeof NAMES)[number], string> & {
  /** By Pipe, as "rgb(…)". */
  pipes: string[];
  fontFamily: string;
};

/** Gives a new palette whenever the theme changes. */
export function usePalette(): Palette {
  const [palette, setPalette] = useState(readPalette);
  useLayoutEffect(() => {
    const reread = (): void => setPalette(readPalette());
    const observer = new MutationObserver(reread);
    for (const element of [document.documentElement, document.body]) observer.observe(element, { attributes: true });
    const scheme = matchMedia("(prefers-color-scheme: dark)");
    scheme.addEventListener("change", reread);
    return () => {
      observer.disconnect();
      scheme.removeEventListener("change", reread);
    };
  }, []);
  return palette;
}

function readPalette(): Palette {
  // A custom property holds an expression; only an element that uses it knows the colour.
  const probe = document.body.appendChild(document.createElement("span"));
  probe.style.setProperty("forced-color-adjust", "none");
  const colour = (name: string): string => {
    probe.style.color = `var(--${name})`;
    return getComputedStyle(probe).color;
  };
  const palette = {
    ...Object.fromEntries(NAMES.map((name) => [name, colour(name)])),
    pipes: Array.from({ length: PIPE_COUNT }, (_, pipe) => colour(`pipe-${pipe}`)),
    fontFamily: getComputedStyle(probe).fontFamily,
  };
  probe.remove();
  return palette as Palette;
}

/** Sizes a canvas for the screen's pixel density, and gives a cleared context that counts in CSS pixels. */
export function prepareCanvas(canvas: HTMLCanvasElement, width: number, height: number): CanvasRenderingContext2D {
  const [deviceWidth, deviceHeight] = [width, height].map((length) => Math.round(length * devicePixelRatio));
  if (canvas.width !== deviceWidth || canvas.height !== deviceHeight)
    [canvas.width, canvas.height] = [deviceWidth, deviceHeight];
  const context = canvas.getContext("2d")!;
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.clearRect(0, 0, width, height);
  return context;
}
