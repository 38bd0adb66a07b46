// Every block of code in the manual is checked here, by its kind.
import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "mocha";
import ts from "typescript";
import { apiReference } from "../../server/runner/api-reference";
import { RULES } from "../../simulator/rules";
import { sandbox } from "../cli/support";
import { FRAME, frameOf, inFrame } from "../rules/pairs";
import { ROOT, withImports } from "../support/simulate";
import { assertNpmCommand } from "./npm-commands";
import { BLOCKS, blocksIn, commandsOf, type Block } from "./pages";

const RULES_PAGE = "docs/rules.md";

/** The walkthrough shows a few lines from the kernel or the launch of this file. */
const FRAGMENT_FRAME = `
const length = 128;
const k = kernel.vector((x: GM_ADDR, z: GM_ADDR) => {
  const [offset, count] = [0, length];
  const [pipe, xGm, zGm] = [new TPipe(), new GlobalTensor(half), new GlobalTensor(half)];
  const [inQueue, outQueue] = [new TQue(TPosition.VECIN, 1), new TQue(TPosition.VECOUT, 1)];
  xGm.SetGlobalBuffer(x.as(half));
  zGm.SetGlobalBuffer(z.as(half));
  for (const queue of [inQueue, outQueue]) pipe.InitBuffer(queue, 1, 2 * count);
  // media/walkthrough/create
  const [loaded, zLocal] = [inQueue.DeQue(half), outQueue.AllocTensor(half)];
  Muls(zLocal, loaded, 2, count);
  outQueue.EnQue(zLocal);
  DataCopy(zGm[offset], outQueue.DeQue(half), count);
  inQueue.FreeTensor(loaded);
  outQueue.FreeTensor(zLocal);
});
launch("l", k, () => {
  // media/walkthrough/run
  return { blockDim: 1, args: [x, z] as const };
});
`;

/** A sample's `// launch:` comment repeats a key of the frame on purpose. */
const REPEATED_KEY = 2783;

/** Imports the API's names and types, for a sample that leaves its imports out. */
function complete(code: string) {
  const source = withImports(code);
  if (source === code) return code;
  const [imported, used] = [source.slice(0, -code.length), code].map((text) => new Set(text.match(/\w+/g)));
  const types = [...apiReference().keys()].filter(
    (name) => used.has(name) && !imported.has(name) && !new RegExp(`(const|let|function|class) ${name}\\b`).test(code),
  );
  return `import type { ${types.join(", ")} } from "ascendc"; ${source}`;
}

/** A sample as a whole file. */
function programOf({ page, code, heading }: Block) {
  if (page === RULES_PAGE) {
    const rule = RULES.find(({ id }) => id === heading);
    return complete(inFrame(code, rule ? frameOf(rule) : FRAME));
  }
  if (!page.startsWith("media/")) return complete(code);
  const language = page.slice(page.indexOf("."));
  const fragmentOf = (stem: string) => BLOCKS.find((block) => block.page === stem + language)!.code;
  assert.ok(FRAGMENT_FRAME.includes(`// ${page.replace(language, "")}\n`), `${page} has no place in the frame`);
  return complete(FRAGMENT_FRAME.replace(/\/\/ (media.*)/g, (_, stem: string) => fragmentOf(stem)));
}

/** `actual`, cut down to the fields that `sample` shows. */
function asShownIn(sample: unknown, actual: unknown): unknown {
  if (!sample || !actual || typeof sample !== "object" || typeof actual !== "object") return actual;
  const fieldOf = (from: object, key: string | number) => (from as Record<string, unknown>)[key];
  if (Array.isArray(actual)) return actual.map((item, index) => asShownIn(fieldOf(sample, index), item));
  return Object.fromEntries(
    Object.entries(sample).map(([key, shown]) => [key, asShownIn(shown, fieldOf(actual, key))]),
  );
}

describe("the manual's samples", () => {
  const { ascendc, json, write, folder } = sandbox();
  const outputs = new Map<string, string>();

  /** A command that several pages give is run once. */
  function outputOf(words: string[]) {
    const [program, ...args] = words[0] === "npx" ? words.slice(1) : words;
    assert.equal(program, "ascendc", `no test knows how to run: ${words.join(" ")}`);
    if (!outputs.has(String(args))) {
      const { status, stdout, stderr } = ascendc(...args);
      assert.equal(status, 0, stdout + stderr);
      outputs.set(String(args), stdout);
    }
    return outputs.get(String(args))!;
  }

  function outputBefore({ previous }: Block) {
    assert.equal(previous?.kind, "sh", "output must follow its command");
    return commandsOf(previous!).map(outputOf).join("");
  }

  /** Beside the examples, which a sample may import. */
  const save = (block: Block, suffix: string, text: string) =>
    write(`examples/sample-${BLOCKS.indexOf(block)}${suffix}`, text);

  function assertRuns(block: Block) {
    const { findings, launches } = json("run", save(block, ".asc.ts", programOf(block)));
    assert.deepEqual(
      findings.filter(({ severity }: { severity: string }) => severity !== "advice"),
      [],
    );
    for (const { status } of launches) assert.match(status, block.page === RULES_PAGE ? /passed|unverified/ : /passed/);
  }

  const CHECKS: Record<string, (block: Block) => void> = {
    sh(block) {
      for (const words of commandsOf(block)) (words[0] === "npm" ? assertNpmCommand : outputOf)(words);
    },
    text(block) {
      const linesOf = (text: string) => text.split("\n").map((line) => line.trim());
      const printed = linesOf(outputBefore(block));
      for (const line of linesOf(block.code))
        assert.ok(printed.includes(line), `${line}\nis not in\n${printed.join("\n")}`);
    },
    json(block) {
      const sample = JSON.parse(block.code);
      assert.deepEqual(asShownIn(sample, JSON.parse(outputBefore(block))), sample);
    },
    ts: assertRuns,
    indented: assertRuns,
    cpp: (block) => assert.deepEqual(json("check", save(block, ".asc", block.code)).findings, []),
    tree({ code }) {
      let top = "";
      const listed = [...code.matchAll(/^( *)(\S+)/gm)].map(([, indent, name]) => (indent ? top + name : (top = name)));
      assert.deepEqual(
        listed.filter((path) => !existsSync(join(ROOT, path))),
        [],
      );
      const folders = ["simulator/", "bridge/", "server/"].flatMap((parent) =>
        readdirSync(join(ROOT, parent), { withFileTypes: true }).flatMap((entry) =>
          entry.isDirectory() ? `${parent}${entry.name}/` : [],
        ),
      );
      assert.deepEqual(
        folders.filter((path) => !listed.includes(path)),
        [],
      );
    },
  };

  /** test/rules/docs.test.ts runs the faulty and the corrected example of each rule. */
  const pairs = RULES.map(({ id }) => BLOCKS.filter(({ page, heading }) => page === RULES_PAGE && heading === id));

  it("are found however they are fenced", () => {
    const text = "# A\n\n~~~py\na\n~~~\n\n```\nb\n```\n\n- item\n\n  ````sh\n  # c\n  ````\n\nProse\n\n    d\n";
    assert.deepEqual(
      blocksIn(text, "").map(({ kind, code, heading, previous }) => [kind, code.trim(), heading, previous?.kind]),
      [
        ["py", "a", "A", undefined],
        ["", "b", "A", "py"],
        ["sh", "# c", "A", undefined],
        ["indented", "d", "A", undefined],
      ],
    );
  });

  it("are two for each rule", () => {
    for (const [index, pair] of pairs.entries())
      assert.match(pair.map(({ kind }) => kind).join(), /^(ts,ts|cpp,cpp)$/, RULES[index].id);
  });

  for (const block of BLOCKS.filter((candidate) => !pairs.flat().includes(candidate))) {
    it(`${block.place} (${block.kind})`, () => {
      assert.ok(Object.hasOwn(CHECKS, block.kind), `no test knows blocks of the kind "${block.kind}"`);
      CHECKS[block.kind](block);
    });
  }

  it("pass `tsc --strict` with the package's types, but for the rules' faulty examples", () => {
    const samples = BLOCKS.filter((block) => block.kind === "ts" && !pairs.some(([faulty]) => faulty === block));
    const files = samples.map((block) => join(folder, save(block, ".asc.ts", programOf(block))));
    const { types } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
    const program = ts.createProgram(files, {
      ...{ strict: true, noEmit: true, skipLibCheck: true, types: [], paths: { ascendc: [join(ROOT, types)] } },
      ...{ target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.Preserve },
    });
    const errors = files.flatMap((file, index) =>
      ts
        .getPreEmitDiagnostics(program, program.getSourceFile(file))
        .filter(({ code }) => code !== REPEATED_KEY)
        .map(({ messageText }) => `${samples[index].place}: ${ts.flattenDiagnosticMessageText(messageText, " ")}`),
    );
    assert.deepEqual(errors, []);
  });
});
