// The results as Markdown tables, which read well enough in a terminal too.
import { FITTED } from "../../simulator/chips/timing-fitted";
import type { Figure } from "./cases";
import { PAIR_MARGIN, pairsOf, pipeError, spreadOf, totalError, type Result } from "./score";

const FIGURE_LABELS: Record<Figure, string> = {
  task: "task",
  slowestCore: "slowest core",
  meanCore: "mean core",
  loop: "loop",
  gigabyte: "per GB",
  mte2: "MTE2",
};

const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;
const signed = (share: number | undefined): string =>
  share === undefined ? "" : (share < 0 ? "" : "+") + percent(share);
const time = (microseconds: number): string =>
  microseconds.toFixed(microseconds < 100 ? 2 : microseconds < 10_000 ? 1 : 0);

function table(rows: string[][]): string {
  const widths = rows[0].map((_, column) => Math.max(3, ...rows.map((row) => row[column].length)));
  const line = (cells: string[]): string =>
    `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(" | ")} |`;
  return [rows[0], widths.map((width) => "-".repeat(width)), ...rows.slice(1)].map(line).join("\n");
}

export function casesTable(results: readonly Result[]): string {
  const sources = [...new Set(results.map(({ measured }) => measured.source))];
  const rows = results.map(({ measured, predicted, heldOut }) => [
    measured.id + (measured.scale ? ` (1/${measured.scale})` : ""),
    measured.trust,
    FIGURE_LABELS[measured.figure],
    time(measured.microseconds),
    time(predicted.microseconds),
    signed(totalError(measured, predicted)),
    signed(pipeError(measured, predicted)),
    signed(totalError(measured, heldOut)),
    String(sources.indexOf(measured.source) + 1),
  ]);
  const head = ["Case", "Trust", "Time", "Measured µs", "Predicted µs", "Error", "Limiting pipe", "Left out", "Source"];
  return `${table([head, ...rows])}\n\n${sources.map((source, index) => `${index + 1}. \`${source}\``).join("\n")}`;
}

export function targetsTable(results: readonly Result[]): string {
  const spread = (trust: string, errorOf: typeof pipeError) =>
    spreadOf(
      results
        .filter(({ measured }) => measured.trust === trust)
        .map(({ measured, predicted }) => errorOf(measured, predicted)),
    );
  const [high, pipes, medium] = [spread("high", totalError), spread("high", pipeError), spread("medium", totalError)];
  const row = (what: string, count: number, error: number, target: number): string[] =>
    count === 0 ? [] : [what, String(count), percent(error), `≤ ${100 * target}%`, error <= target ? "yes" : "no"];
  const pairs = pairsOf(results);
  const wrong = pairs.filter(({ isRight }) => !isRight);
  const rows = [
    ["Figure", "Cases", "Result", "Target", "Met"],
    row("High trust: median error of the total", high.count, high.median, 0.05),
    row("High trust: largest error of the total", high.count, high.worst, 0.15),
    row("High trust: median error of the limiting pipe", pipes.count, pipes.median, 0.1),
    row("Medium trust: median error of the total", medium.count, medium.median, 0.15),
    [
      `Variants over ${100 * PAIR_MARGIN}% apart, in the right order`,
      `${pairs.length} pairs`,
      String(pairs.length - wrong.length),
      "all",
      wrong.length === 0 ? "yes" : "no",
    ],
  ];
  const notes = wrong.map(
    ({ faster, slower }) => `- Wrong order: on the chip, ${faster.measured.id} is faster than ${slower.measured.id}.`,
  );
  return [table(rows.filter((cells) => cells.length > 0)), notes.join("\n")].filter(Boolean).join("\n\n");
}

export function familiesTable(results: readonly Result[]): string {
  const row = (name: string, members: readonly Result[]): string[] => {
    const spreads = (["predicted", "heldOut"] as const).map((which) =>
      spreadOf(members.map((result) => totalError(result.measured, result[which]))),
    );
    return [name, String(members.length), ...spreads.flatMap(({ median, worst }) => [percent(median), percent(worst)])];
  };
  const groups = (key: "family" | "trust", suffix: string): string[][] =>
    [...new Set(results.map(({ measured }) => measured[key]))].map((name) =>
      row(
        name + suffix,
        results.filter(({ measured }) => measured[key] === name),
      ),
    );
  const head = ["Family", "Cases", "Median error", "Largest", "Left out: median", "Left out: largest"];
  return table([head, ...groups("family", ""), ...groups("trust", " trust, all families")]);
}

/** The fitted constants, with the comments that `source`, the text of their file, gives them. */
export function constantsTable(source: string): string {
  const rows = [...source.matchAll(/\/\*\* (.+) \*\/\s+(\w+):/g)].map(([, meaning, name]) => [
    `\`${name}\``,
    String(FITTED[name as keyof typeof FITTED]),
    meaning,
  ]);
  return table([["Constant", "Value", "Meaning"], ...rows]);
}
