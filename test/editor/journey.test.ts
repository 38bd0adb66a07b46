// A new user's first session: the packed VSIX, a clean editor, and a folder with nothing but the two starter kernels.
import assert from "node:assert/strict";
import { mkdirSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { unzipSync } from "fflate";
import { describe, it } from "mocha";
import type * as vscode from "vscode";
import { packExtension } from "../../scripts/package";
import { GENERATED } from "../../scripts/support/paths";
import { openProfile } from "../../server/profiles/profile-file";
import { Pipe } from "../../simulator/chips/pipes";
import { InstructionKind } from "../../simulator/machine/instruction";
import { examples } from "./support/editor";
import { expectClean, expectLens, expectProblem, expectVerdict } from "./support/expectations";
import { useEditor } from "./support/suite";
import { until } from "./support/until";

const [ADD, MATMUL] = ["add.asc.ts", "matmul.asc.ts"];

/** What to break, and the finding that must follow: its rule, its line and its numbers. */
const FAULTS = [
  {
    edit: ["this.inQueueY, BUFFER_NUM, this.tileLength * sizeof(half)", "this.inQueueY, BUFFER_NUM, 131072"],
    finding: ["buffer-capacity", /InitBuffer\(this\.inQueueY/, /196,608 B/],
  },
  {
    edit: ["this.xGm[offset], count)", "this.xGm[offset], 100)"],
    finding: ["copy-length", /DataCopy\(xLocal/, /200 B/],
  },
  {
    edit: ["Add(zLocal, xLocal,", "Add(zLocal, xLocal[3],"],
    finding: ["local-alignment", /Add\(zLocal/, /32 B/],
  },
  {
    edit: ["Add(zLocal, xLocal, yLocal, count)", "Add(zLocal, xLocal, yLocal, 33 / 2)"],
    finding: ["fractional-size", /Add\(zLocal/, /16\.5/],
  },
  {
    edit: ["this.inQueueY.EnQue(yLocal);", "this.inQueueY.FreeTensor(yLocal);"],
    finding: ["queue-state", /inQueueY\.DeQue/, /DeQue/],
  },
  {
    // Only the last core runs off the end, and only a launch knows where the end is.
    edit: ["y.as(half).add(start)", "y.as(half).add(start + 16)"],
    finding: ["global-bounds", /DataCopy\(yLocal/, /\d/],
  },
] as const;

describe("the journey, with the packed extension", function () {
  let vsix: string;
  const editor = useEditor(this, async () => {
    mkdirSync(GENERATED, { recursive: true });
    vsix = await packExtension(GENERATED);
    return { vsix, files: examples(ADD, MATMUL), viewport: { width: 1600, height: 1000 } };
  });

  const hints = async () => {
    const labels = await editor().evaluate(async (api, path) => {
      const { uri, lineCount, lineAt } = await api.workspace.openTextDocument(path);
      const all = new api.Range(0, 0, lineCount, 0);
      const found = await api.commands.executeCommand<vscode.InlayHint[]>("vscode.executeInlayHintProvider", uri, all);
      return found.map(({ label, position }) => {
        const text = typeof label === "string" ? label : label.map(({ value }) => value).join("");
        return `${lineAt(position).text.trim()} ${text}`;
      });
    }, editor().path(ADD));
    return labels.join("\n");
  };

  /** How long the first core of the run in the panel loads and computes at once, in cycles. */
  async function overlapInPanel() {
    const path = join(GENERATED, "journey.ascprof");
    await editor().evaluate(
      async (api, path) => void (await api.commands.executeCommand("ascendc.saveProfile", api.Uri.file(path))),
      path,
    );
    const { timeline } = await openProfile(path);
    const work = (pipe: Pipe) =>
      [...timeline!.start.keys()]
        .filter(
          (i) =>
            timeline!.core[i] === 0 && timeline!.pipe[i] === pipe && timeline!.kind[i] === InstructionKind.Operation,
        )
        .map((i) => [timeline!.start[i], timeline!.start[i] + timeline!.cycles[i]]);
    const [loads, sums] = [work(Pipe.MTE2), work(Pipe.V)];
    assert.ok(loads.length > 0 && sums.length > 0);
    const shared = loads.flatMap((a) => sums.map((b) => Math.max(0, Math.min(a[1], b[1]) - Math.max(a[0], b[0]))));
    return shared.reduce((sum, cycles) => sum + cycles);
  }

  it("is under 8 MB, with its icon, the rules that findings link to, and no source", () => {
    assert.ok(statSync(vsix).size < 8_000_000);
    const names = Object.keys(unzipSync(readFileSync(vsix)));
    for (const name of ["media/icon.png", "docs/rules.md"]) assert.ok(names.includes(`extension/${name}`), name);
    assert.deepEqual(
      names.filter((name) => /^extension\/(client|server|simulator|test)\/|\.node$/.test(name)),
      [],
    );
  });

  it('gives "ascendc" types, help and completion with no install step', async () => {
    await editor().open(ADD);
    const ask = (command: string, after: string) =>
      editor().evaluate(
        async (api, path, command, after) => {
          const document = await api.workspace.openTextDocument(path);
          const at = document.positionAt(document.getText().indexOf(after) + after.length);
          const answer = await api.commands.executeCommand<vscode.Hover[] | vscode.CompletionList>(
            command,
            document.uri,
            at,
          );
          return Array.isArray(answer)
            ? answer.flatMap(({ contents }) => contents.map((part) => (part as vscode.MarkdownString).value))
            : answer.items.map(({ label }) => (typeof label === "string" ? label : label.label));
        },
        editor().path(ADD),
        command,
        after,
      );
    await until("help", async () =>
      (await ask("vscode.executeHoverProvider", "    DataC")).some((text) => /DataCopy<.*>\(dst/.test(text)),
    );
    await until("completion", async () =>
      (await ask("vscode.executeCompletionItemProvider", "this.inQueueX.")).includes("HasIdleBuffer"),
    );
  });

  it("colours Ascend C's names", async () => {
    await editor().open(ADD, "export const add_custom");
    const colourOf = (line: string, word: string) =>
      editor()
        .page.locator(".view-line", { hasText: line })
        .locator("span > span", { hasText: word })
        .first()
        .evaluate((span) => getComputedStyle(span).color);
    await until("`kernel` to look like a keyword", async () => {
      // On a busy machine the editor gives up on a line that takes long, and colours the rest wrongly.
      await editor().command("editor.action.forceRetokenize");
      await sleep(1000);
      const [name, keyword, variable] = await Promise.all(
        ["kernel", "export", "add_custom"].map((word) => colourOf("kernel.vector", word)),
      );
      return name === keyword && name !== variable;
    });
  });

  it("shows a verdict, a time and a pipe, and no squiggle on correct code", async () => {
    await expectLens(editor(), ADD, 'launch("large"', /µs.*MTE2/);
    await expectClean(editor(), ADD);
  });

  it("does show TypeScript's squiggle on a wrong operand", async () => {
    await editor().replace(ADD, "outQueueZ.AllocTensor(half)", "outQueueZ.AllocTensor(half).ReinterpretCast(0)");
    await until("TypeScript's error", async () => (await editor().problems(ADD)).some(({ source }) => source === "ts"));
    await editor().revert(ADD);
    await expectClean(editor(), ADD);
  });

  for (const { edit, finding } of FAULTS) {
    it(`finds ${finding[0]} on the faulty call while typing`, async () => {
      await editor().replace(ADD, edit[0], edit[1]);
      try {
        await expectProblem(editor(), ADD, finding[0], finding[1], finding[2]);
      } finally {
        await editor().revert(ADD);
      }
      await expectClean(editor(), ADD);
    });
  }

  it("finds an endless loop, and works again after the next edit", async () => {
    await editor().replace(ADD, "  op.Process();", "  while (GetBlockIdx() >= 0) continue;");
    await expectProblem(editor(), ADD, "limit", /while/, /limit/);
    await editor().revert(ADD);
    await expectClean(editor(), ADD);
  });

  it("shows each call's pipe, time and count, and each buffer's share", async () => {
    await until("the hints", async () => {
      const text = await hints();
      assert.match(text, /DataCopy\(xLocal.*MTE2.*[µn]s/);
      assert.match(text, /Add\(zLocal.*Vector.*16/);
      assert.match(text, /InitBuffer\(this\.inQueueX.*%.*UB|InitBuffer\(this\.inQueueX.*UB.*%/);
      return true;
    });
  });

  it("runs a launch from its lens, and opens the panel on the verdict", async () => {
    await editor().clickLens(ADD, 'launch("aligned"', "Run kernel");
    await expectVerdict(editor(), "aligned", "Passed");
    await expectLens(editor(), ADD, 'launch("aligned"', /passed/i);
    const labels = await editor().webview().locator(".rows-in-view").innerText();
    for (const pipe of ["Scalar", "MTE2", "Vector", "MTE3"]) assert.ok(labels.includes(pipe), pipe);
  });

  it("selects the source line of a clicked slice", async () => {
    const panel = editor().webview();
    const lane = (await panel.locator(".rows-in-view").getByText("MTE3").first().boundingBox())!;
    const track = (await panel.locator(".track").boundingBox())!;
    let clicks = 0;
    await until("the store to be selected", async () => {
      // Waits lie between the stores, so each try is a little further along the lane.
      await editor().page.mouse.click(track.x + track.width * (0.3 + (clicks++ % 40) / 80), lane.y + lane.height / 2);
      const selected = await editor().evaluate(({ window }) =>
        window.visibleTextEditors.map((it) => it.document.getText(it.selection)),
      );
      return selected.some((text) => text.startsWith("DataCopy(this.zGm"));
    });
  });

  it("cancels a run from its progress notification", async () => {
    // Each expected value now takes 20 ms, so the run cannot end by itself first.
    const slowSum = "{ for (const end = Date.now() + 20; Date.now() < end; ); return x.at(i) + y.at(i); }";
    await editor().replace(ADD, "x.at(i) + y.at(i)", slowSum);
    await editor().clickLens(ADD, "export const add_custom", "Run kernel");
    const progress = editor().page.locator(".notification-toast", { hasText: "Running" });
    await progress.getByRole("button", { name: "Cancel" }).click();
    await progress.waitFor({ state: "detached" });
    await editor().revert(ADD);
    assert.equal(await editor().page.locator(".notification-toast .codicon-error").count(), 0);
  });

  it("runs the large launch with values", async () => {
    await editor().clickLens(ADD, 'launch("large"', "Run kernel");
    await expectVerdict(editor(), "large", "Passed");
  });

  it("marks results as outdated by an edit, and shows that one buffer ends the overlap", async () => {
    assert.ok((await overlapInPanel()) > 1000);
    await editor().replace(ADD, "BUFFER_NUM = 2", "BUFFER_NUM = 1");
    const banner = editor().webview().getByText("Outdated:");
    await banner.waitFor();
    await expectLens(editor(), ADD, 'launch("large"', /^(?!.*passed)|outdated/i);
    await editor().webview().getByRole("button", { name: "Run again" }).last().click();
    await banner.waitFor({ state: "detached" });
    await expectVerdict(editor(), "large", "Passed");
    // Durations are stored as floats, so slices that only touch can share a sliver of a cycle.
    assert.ok((await overlapInPanel()) < 1);
    await editor().revert(ADD);
  });

  it("warns of the matmul tiles that miss a 512 B boundary, and of nothing else", async () => {
    await editor().open(MATMUL);
    await expectProblem(editor(), MATMUL, "fixpipe-alignment", /SetFixSplit/, /512 B/);
    await expectLens(editor(), MATMUL, 'launch("base 128x256"', /[µm]s/);
    assert.deepEqual(
      (await editor().problems(MATMUL)).filter(({ code }) => code !== "fixpipe-alignment"),
      [],
    );
  });

  it("runs a matmul launch, with the cube's lanes", async () => {
    await editor().clickLens(MATMUL, 'launch("ragged"', "Run kernel");
    await expectVerdict(editor(), "ragged", "Passed");
    await until("the cube's lanes", async () => {
      const labels = await editor().webview().locator(".rows-in-view").innerText();
      return ["MTE1", "Cube", "Fixpipe"].every((pipe) => labels.includes(pipe));
    });
  });

  it("has left nothing in the folder", () => {
    assert.deepEqual(readdirSync(editor().folder).sort(), [ADD, MATMUL]);
  });
});
