import fc from "fast-check";
import { describe, it } from "mocha";
import assert from "node:assert/strict";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { openProfile, parseProfile, saveProfile } from "../../../server/profiles/profile-file";
import { writeWhole } from "../../../server/profiles/write-whole";
import { Memory } from "../../../simulator/chips/memories";
import { Pipe } from "../../../simulator/chips/pipes";
import { InstructionKind } from "../../../simulator/machine/instruction";
import { TimelineBrowser } from "../../../simulator/profile/browser";
import { compareCosts } from "../../../simulator/profile/compare-runs";
import { memoryMaps } from "../../../simulator/profile/memory-map";
import { record } from "../../../simulator/profile/recording";
import { ProfileFormatError } from "../../../simulator/profile/saved-format";
import { Penalty, StartReason } from "../../../simulator/timing/timeline";
import { simulateFile } from "../../support/simulate";
import { useFolders } from "./support";

/** The "unaligned" launch of examples/add.asc.ts, as the first release saved it. Never save it again. */
const VERSION_1 = join(__dirname, "fixtures", "version-1.ascprof");
const PREFIX_BYTES = 12;

describe("a saved profile", () => {
  const newFolder = useFolders();
  const file = readFileSync(VERSION_1);
  const content = gunzipSync(file.subarray(PREFIX_BYTES));
  const headerEnd = 4 + content.readUInt32LE(0);
  const packed = (bytes: Uint8Array) => Buffer.concat([file.subarray(0, PREFIX_BYTES), gzipSync(bytes, { level: 1 })]);
  const header = () => JSON.parse(content.toString("utf8", 4, headerEnd));
  const withHeader = (change: (json: ReturnType<typeof header>) => unknown) => {
    const json = header();
    change(json);
    const bytes = Buffer.from(`size${JSON.stringify(json)}`);
    bytes.writeUInt32LE(bytes.length - 4);
    return packed(Buffer.concat([bytes, content.subarray(headerEnd)]));
  };

  /** It is either refused with a reason, or fit for all that the panel does with it. */
  async function survives(bytes: Uint8Array) {
    const recording = await parseProfile(bytes).catch((error) => assert.ok(error instanceof ProfileFormatError, error));
    if (!recording) return;
    memoryMaps(recording.report);
    compareCosts(recording, recording);
    if (!recording.timeline) return;
    const browser = new TimelineBrowser(recording.timeline, recording.sourceLines);
    const [grid, lanes] = [{ cellCycles: browser.outline().end / 50, firstCell: 0, cellCount: 50 }, [0, 1, 4, 5]];
    browser.answer({ kind: "window", ...grid, lanes, thinLanes: lanes, highlight: { critical: true } });
    browser.answer({ kind: "match", highlight: { text: "e" }, core: 0, step: 1 });
  }

  it("opens as it was saved, with or without a timeline", async () => {
    const [result] = simulateFile("examples/add.asc.ts", { names: ["aligned"] }).results;
    const recording = record(result, (path) => readFileSync(path, "utf8"));
    const path = join(newFolder(), "run.ascprof");
    await saveProfile(path, recording);
    const { timeline, ...rest } = await openProfile(path);
    assert.deepEqual(timeline, recording.timeline);
    assert.deepEqual(rest, JSON.parse(JSON.stringify({ ...recording, timeline: undefined })));
    await saveProfile(path, rest);
    assert.deepEqual(await openProfile(path), { ...rest, timeline: undefined });
  });

  it("of format version 1 still opens", async () => {
    const { report, timeline, sourceLines } = await openProfile(VERSION_1);
    assert.deepEqual(
      [report.name, report.status, report.blockDim, timeline!.cores.length],
      ["unaligned", "passed", 8, 8],
    );
    const add = timeline!.name.indexOf(timeline!.names.indexOf("Add"));
    assert.deepEqual(
      [timeline!.pipe[add], sourceLines[timeline!.site[add]]],
      [Pipe.V, "Add(zLocal, xLocal, yLocal, count);"],
    );
    // Three tensors of 2,000 halves each cross once.
    assert.equal(
      timeline!.bytes.reduce((sum, bytes) => sum + bytes),
      12_000,
    );
  });

  it("keeps the meaning of the numbers that version 1 stores", () => {
    const first = (names: object, count: number) => Object.values(names).slice(0, count).join(" ");
    assert.equal(first(Pipe, 8), "S V M MTE1 MTE2 MTE3 FIX ALL");
    assert.equal(first(Memory, 8), "GM UB L1 L0A L0B L0C BT FB");
    assert.equal(first(InstructionKind, 6), "Operation Set Wait Barrier CacheFlush Marker");
    assert.equal(first(StartReason, 3), "Issue PipeBusy Dependency");
    assert.equal(first(Penalty, 6), "BankConflict UnalignedGlobal SmallTransfer SameAddress L2Miss DataCacheMiss");
  });

  it("says what is wrong with a file", async () => {
    const cases: [Uint8Array, RegExp][] = [
      [Buffer.from(""), /^a\.ascprof cannot be opened: it is not a saved Ascend C profile\.$/],
      [Buffer.from('{"traceEvents": []}'), /not a saved Ascend C profile/],
      [file.with(8, 2), /format version 2, and this release reads up to 1/],
      [file.subarray(0, -3), /damaged or cut short/],
      [file.with(file.length - 6, file.at(-6)! ^ 1), /damaged or cut short/],
      [withHeader((json) => delete json.report.chip), /\/report\/chip is missing/],
      [withHeader((json) => (json.report.buffers[1].site = 1e6)), /\/report\/buffers\/1\/site/],
      [withHeader((json) => (json.timeline.count = 9e7)), /damaged or cut short/],
      [withHeader((json) => json.timeline.cores.pop()), /\/timeline\/core\/\d+/],
    ];
    const path = join(newFolder(), "a.ascprof");
    for (const [bytes, message] of cases) {
      writeFileSync(path, bytes);
      await assert.rejects(openProfile(path), { message });
    }
  });

  it("survives truncation and changed bytes, outside the compression and inside it", async () => {
    const edits = fc.array(fc.tuple(fc.nat(1e6), fc.nat(255)), { minLength: 1, maxLength: 8 });
    const mutate = (bytes: Buffer, changes: [number, number][], from = 0) => {
      const copy = Buffer.from(bytes);
      for (const [at, value] of changes) copy[from + (at % (copy.length - from))] = value;
      return copy;
    };
    const property = fc.asyncProperty(edits, async (changes) => {
      await survives(file.subarray(0, changes[0][0] % file.length));
      await survives(mutate(file, changes));
      await survives(packed(mutate(content, changes.slice(0, 1))));
      await survives(packed(mutate(content, changes, headerEnd)));
    });
    await fc.assert(property, { seed: 11, numRuns: 100 });
  });

  it("survives any value in any place of the header", async () => {
    const value = fc.constantFrom(undefined, null, -1, 0, 0.5, 1e300, 2 ** 32, "", "x", [], {}, true);
    const property = fc.asyncProperty(
      fc.array(fc.nat(), { minLength: 1, maxLength: 6 }),
      value,
      (path, replacement) => {
        const change = (node: Record<string, unknown>, [turn, ...rest]: number[]): unknown => {
          const key = Object.keys(node)[turn % Object.keys(node).length];
          const child = node[key] as Record<string, unknown>;
          return rest.length > 0 && typeof child === "object" && child
            ? change(child, rest)
            : (node[key] = replacement);
        };
        return survives(withHeader((json) => change(json, path)));
      },
    );
    await fc.assert(property, { seed: 12, numRuns: 300 });
  });

  it("leaves the old file, and nothing else, when writing fails", async () => {
    const folder = newFolder();
    const path = join(folder, "kept");
    writeFileSync(path, "old");
    function* failing() {
      yield "new";
      throw new Error("The disk is full.");
    }
    await assert.rejects(writeWhole(path, failing()), /disk is full/);
    assert.deepEqual([readdirSync(folder), readFileSync(path, "utf8")], [["kept"], "old"]);
  });
});
