import { before, describe, it } from "mocha";
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ProfileStore, type StoreLimits } from "../../../server/profiles/store";
import type { RunView } from "../../../server/protocol/panel";
import { Pipe } from "../../../simulator/chips/pipes";
import type { LaunchResult } from "../../../simulator/launch/report";
import { ROOT, simulate } from "../../support/simulate";
import { useFolders } from "./support";

const ADD = readFileSync(join(ROOT, "examples", "add.asc.ts"), "utf8");
const FROM = { file: "k.asc.ts", files: ["k.asc.ts", "helper.ts"] };

/** A store behind a connection that only records. */
function connect(limits?: StoreLimits) {
  const handlers = new Map<string, (params: object) => Promise<never>>();
  const state = { source: ADD, changes: 0 };
  const store = new ProfileStore(() => state.source, limits);
  store.register({
    onRequest: handlers.set.bind(handlers),
    sendNotification: async () => void state.changes++,
  } as never);
  return { store, state, request: (name: string, params = {}) => handlers.get(`ascendc/panel/${name}`)!(params) };
}

describe("the profile store", () => {
  const newFolder = useFolders();
  const run = (source: string, name: string) => simulate(source, { names: [name], values: false }).results[0];
  let result: LaunchResult;
  before(() => (result = run(ADD, "unaligned")));

  it("keeps the baseline for the next server, until it is cleared, and ignores a damaged file", async () => {
    const path = join(newFolder(), "storage", "baseline.ascprof");
    const start = async () => {
      const server = connect();
      await server.store.keepBaselineIn(path);
      return { ...server, duration: server.store.baselineFor(result.report)?.report.profile!.duration };
    };
    const first = await start();
    assert.equal(first.duration, undefined);
    await first.request("pin", { id: first.store.addRun(result, FROM) });
    const second = await start();
    assert.equal(second.duration, result.report.profile!.duration);
    await Promise.all([second.request("pin", { id: second.store.addRun(result, FROM) }), second.request("pin")]);
    assert.equal((await start()).duration, undefined);
    writeFileSync(path, "ASCPROF\n");
    assert.equal((await start()).duration, undefined);
  });

  it("lists the newest result of each launch, and never sends a timeline's columns", async () => {
    const { store, request } = connect();
    store.addRun(result, FROM);
    const [newest, other] = [store.addRun(result, FROM), store.addRun(result, { ...FROM, file: "other.asc.ts" })];
    assert.deepEqual(
      store.list().map(({ id }) => id),
      [newest, other],
    );
    assert.equal(store.latest("run", FROM.file, "unaligned")!.id, newest);
    const view: RunView = await request("view", { id: newest });
    assert.deepEqual([view.outline!.cores.length, "timeline" in view], [8, false]);
    assert.equal(await request("query", { id: newest, query: { kind: "count", highlight: { text: "Add(" } } }), 16);
    assert.equal(await request("view", { id: "unknown" }), null);
  });

  it("outdates what depends on a changed file, and tells the client once", () => {
    const { store, state } = connect();
    const ids = [store.addRun(result, FROM), store.addRun(result, { file: "b.asc.ts", files: ["b.asc.ts"] })];
    const freshness = () => ids.map((id) => store.view(id)!.freshness);
    state.changes = 0;
    for (const path of ["unrelated.ts", "helper.ts", "helper.ts"]) store.fileChanged(path);
    assert.deepEqual([freshness(), state.changes], [["outdated", "current"], 1]);
    store.settingsChanged();
    assert.deepEqual(freshness(), ["outdated", "outdated"]);
    assert.equal(store.view(store.addRun(result, { ...FROM, outdated: true }))!.freshness, "outdated");
  });

  it("drops the least recently used timelines and results, but not the baseline", () => {
    const { store } = connect({ results: 3, instructions: 2 * result.timeline!.count });
    const ids = [store.addRun(result, FROM)];
    store.pin(ids[0]);
    for (let i = 0; i < 4; i++) ids.push(store.addRun(result, FROM));
    const held = ids
      .map((id) => store.view(id) as RunView | null)
      .map((view) => (!view ? "gone" : view.outline ? "whole" : "figures"));
    assert.deepEqual(held, ["figures", "gone", "figures", "whole", "whole"]);
  });

  it("gives the baseline's cost of a call that has moved, for the same launch only", () => {
    const { store, state } = connect();
    let events = 0;
    store.onBaselineChange(() => events++);
    store.pin(store.addRun(result, FROM));
    state.source = ADD.replace("const ALIGN_NUM", "Math.abs(1);\nconst ALIGN_NUM");
    const { report } = run(state.source, "unaligned");
    const costs = store.baselineFor(report)!.costsOf(report.sites.findIndex(({ callee }) => callee === "Add"));
    assert.deepEqual(
      costs.map(({ pipe, count }) => [pipe, count]),
      [
        [Pipe.S, 16],
        [Pipe.V, 16],
      ],
    );
    assert.equal(store.baselineFor({ ...report, name: "aligned" }), undefined);
    store.pin();
    assert.deepEqual([store.baselineFor(report), events], [undefined, 2]);
  });

  it("opens a saved run beside the live one, and never as current", async () => {
    const { store, request } = connect();
    const [id, path] = [store.addRun(result, FROM), join(newFolder(), "a.ascprof")];
    await request("save", { id, path });
    await request("open", { path });
    assert.deepEqual(
      store.list().map(({ freshness }) => freshness),
      ["current", "saved"],
    );
    await assert.rejects(request("save", { id: "unknown", path }), /no longer in memory/);
  });
});
