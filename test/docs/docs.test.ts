// docs/rules.md runs its own examples, in test/rules.
import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, it } from "mocha";
import manifest from "../../package.json";
import { DEFAULT_LIMITS } from "../../simulator/limits";
import { sandbox } from "../cli/support";
import { assertPasses, ROOT, simulate } from "../support/simulate";

const PAGES = [...readdirSync(ROOT), ...readdirSync(join(ROOT, "docs")).map((name) => `docs/${name}`)].filter((name) =>
  name.endsWith(".md"),
);

function textOf(page: string) {
  return readFileSync(join(ROOT, page), "utf8");
}

function blocksOf(page: string, language: string) {
  return [...textOf(page).matchAll(new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\``, "gm"))].map((match) => match[1]);
}

describe("the docs", () => {
  const { ascendc } = sandbox();
  const lines = PAGES.flatMap((page) => blocksOf(page, "sh")).flatMap((block) =>
    block
      .replace(/\s+#.*/g, "")
      .trim()
      .split("\n"),
  );

  for (const command of new Set(
    lines.map((line) => line.replace(/^npx /, "")).filter((line) => line.startsWith("ascendc ")),
  )) {
    it(`run: ${command}`, () => {
      const args = [...command.matchAll(/"([^"]*)"|\S+/g)].map((match) => match[1] ?? match[0]);
      const { status, stdout, stderr } = ascendc(...args.slice(1));
      assert.equal(status, 0, stdout + stderr);
    });
  }

  it("run the kernel of the language page", () => assertPasses(simulate(blocksOf("docs/language.md", "ts")[0])));

  it("name only npm scripts that exist", () => {
    const named = PAGES.flatMap((page) => textOf(page).match(/(?<=npm run )[a-z]+/g) ?? []);
    assert.deepEqual(
      named.filter((name) => !(name in manifest.scripts)),
      [],
    );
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
