// What the manual's prose names. samples.test.ts runs its blocks of code.
import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, it } from "mocha";
import { DEFAULT_LIMITS } from "../../simulator/limits";
import { sandbox } from "../cli/support";
import { ROOT } from "../support/simulate";
import { assertNpmCommand } from "./npm-commands";
import { PAGES, textOf, wordsOf } from "./pages";

function spansIn(page: string) {
  return [
    ...textOf(page)
      .replace(/```[^]*?```/g, "")
      .matchAll(/`([^`]+)`/g),
  ].map(([, span]) => span);
}

describe("the docs", () => {
  const { ascendc } = sandbox();
  const spans = [...new Set(PAGES.flatMap(spansIn))];

  it("name only npm commands that exist", () => {
    for (const span of spans.filter((text) => text.startsWith("npm "))) assertNpmCommand(wordsOf(span));
  });

  it("name only files of the source that exist", () => {
    const folders = readdirSync(ROOT).filter((name) => !["dist", "generated", "node_modules"].includes(name));
    const paths = spans.filter(
      (span) => /^[\w-]+\/[\w./-]*\.(tsx?|json|txt)$/.test(span) && folders.includes(span.split("/")[0]),
    );
    assert.deepEqual(
      paths.filter((path) => !existsSync(join(ROOT, path))),
      [],
    );
  });

  it("give every command and option of the command line, and no other", () => {
    const commands = ascendc("--help")
      .stdout.split("Commands:")[1]
      .match(/(?<=^ {2})(?!help)\w+/gm)!;
    const flagsIn = (text: string) =>
      [...new Set(text.match(/--[a-z][\w-]*/g))].filter((flag) => flag !== "--help").sort();
    for (const command of commands) {
      const rows = textOf("docs/cli.md")
        .split("\n")
        .filter((line) => line.startsWith(`| \`${command}`));
      const shared = command === "lsp" ? "" : "--chip --limit";
      assert.deepEqual(flagsIn(`${rows} ${shared}`), flagsIn(ascendc(command, "--help").stdout), command);
    }
  });

  it("give the same commands and figures in both READMEs", () => {
    const [english, chinese] = ["README.md", "README.zh-CN.md"].map((page) => {
      const [start, , figures] = textOf(page).split(/^## /m);
      return [
        start.match(/^np[mx] [^#\n]*/gm),
        figures
          .replaceAll(/(?<=\d),(?=\d{3})/g, "")
          .match(/\d+(\.\d+)?/g)!
          .sort(),
      ];
    });
    assert.deepEqual(chinese, english);
  });

  it("link only to files that exist", () => {
    const broken = PAGES.flatMap((page) =>
      [
        ...textOf(page)
          .replace(/```[^]*?```|`[^`\n]*`/g, "")
          .matchAll(/(?:\]\(|src(?:set)?=")(?!https?:|#)([^)"#]+)/g),
      ]
        .filter(([, target]) => !existsSync(join(ROOT, dirname(page), target)))
        .map(([, target]) => `${page}: ${target}`),
    );
    assert.deepEqual(broken, []);
  });

  it("give every limit with its default", () => {
    const rows = [...textOf("docs/limits.md").matchAll(/^\| `(\w+)` +\| ([\d,]+) /gm)];
    assert.deepEqual(
      Object.fromEntries(rows.map(([, name, value]) => [name, Number(value.replace(/,/g, ""))])),
      DEFAULT_LIMITS,
    );
  });
});
