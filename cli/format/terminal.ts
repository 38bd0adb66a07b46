import { isAbsolute, relative, sep } from "node:path";

/** The user's text with no control characters but tabs and line ends, so that it cannot steer the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\t\n]/gu, (character) => (character === "\r" ? "" : "\ufffd"));
}

/** Relative to the working folder where it lies inside it. */
export function displayPath(path: string): string {
  const inside = relative(process.cwd(), path);
  return inside.split(sep)[0] === ".." || isAbsolute(inside) ? path : inside.split(sep).join("/");
}

const CODES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 };

export type Style = keyof typeof CODES;

export function styled(style: Style, text: string): string {
  return process.stdout.isTTY && !process.env.NO_COLOR ? `\x1b[${CODES[style]}m${text}\x1b[0m` : text;
}

export function formatCount(count: number, noun: string, plural = `${noun}s`): string {
  return `${count.toLocaleString("en-US")} ${count === 1 ? noun : plural}`;
}

/** Left-aligned columns; the last is not padded. */
export function formatTable(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column]))
      .join("  ")
      .trimEnd(),
  );
}
