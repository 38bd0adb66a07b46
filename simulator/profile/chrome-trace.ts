// A timeline as Chrome trace events, in the dialect of the all-cores trace.json of the vendor's simulator.
import { Pipe } from "../chips/pipes";
import type { LaunchReport } from "../launch/report";
import { DEFAULT_LIMITS } from "../limits";
import { InstructionKind } from "../machine/instruction";
import type { Timeline } from "../timing/timeline";
import { holdsPipe } from "./lane";
import { subCoresOf, TRACE_PIPES, type SubCore } from "./vendor-names";

const LANE_ORDER = [Pipe.S, Pipe.MTE1, Pipe.M, Pipe.FIX, Pipe.MTE2, Pipe.V, Pipe.MTE3, Pipe.ALL];
/** Names from the trace viewer's fixed palette, by Pipe. */
const COLOURS = [
  "grey",
  "rail_load",
  "rail_idle",
  "rail_response",
  "thread_state_runnable",
  "thread_state_iowait",
  "rail_animation",
  "grey",
];
const EVENTS_PER_CHUNK = 2000;

export interface ChromeTrace {
  /** How many of the timeline's instructions it holds. */
  instructions: number;
  text: Iterable<string>;
}

/** Past `most` instructions it keeps the cores that end last, and of the last one that fits, the beginning. */
export function chromeTrace(
  report: LaunchReport,
  timeline: Timeline,
  most = DEFAULT_LIMITS.traceInstructions,
): ChromeTrace {
  const subCores = subCoresOf(timeline.cores);
  const kept = chooseInstructions(timeline, subCores, most);
  return { instructions: Math.min(most, timeline.count), text: chunksOf(eventsOf(report, timeline, subCores, kept)) };
}

function chooseInstructions({ count, core }: Timeline, subCores: SubCore[], most: number): Uint8Array {
  const quotas = new Map(subCores.toSorted((a, b) => b.end - a.end).map((subCore) => [subCore, { left: 0 }]));
  const quotaOf = subCores.map((subCore) => quotas.get(subCore)!);
  for (let id = 0; id < count; id++) quotaOf[core[id]].left++;
  for (const quota of quotas.values()) most -= quota.left = Math.min(quota.left, most);
  return new Uint8Array(count).map((_, id) => Number(quotaOf[core[id]].left-- > 0));
}

function* chunksOf(events: Iterable<object>): Generator<string> {
  // MindStudio Insight looks for profilingType before the first "[".
  yield '{"displayTimeUnit":"ns","profilingType":"op","schemaVersion":2,';
  yield '"otherData":{"note":"Times are estimates from a model, not measurements."},"traceEvents":[';
  let [chunk, count] = ["", 0];
  for (const event of events) {
    chunk += `${count++ === 0 ? "" : ","}\n${JSON.stringify(event)}`;
    if (count % EVENTS_PER_CHUNK > 0) continue;
    yield chunk;
    chunk = "";
  }
  yield `${chunk}\n]}\n`;
}

function* eventsOf(
  { sites }: LaunchReport,
  timeline: Timeline,
  subCores: SubCore[],
  kept: Uint8Array,
): Generator<object> {
  const { core, pipe, kind, start, cycles, cause, megahertz } = timeline;
  const time = (cycle: number): number => Math.round((cycle / megahertz) * 1e6) / 1e6;
  const place = (id: number, on: Pipe = pipe[id]): object => ({ pid: subCores[core[id]].name, tid: TRACE_PIPES[on] });
  // There is no machine code, so a call's number stands in for its address.
  const origins = sites.map(({ file, line }, site) => ({ pc_addr: `0x${site.toString(16)}`, code: `${file}:${line}` }));
  const args = (id: number, detail: string): object => ({ ...origins[timeline.site[id]], detail });
  const flagPipe = (id: number): string => (pipe[id] === Pipe.V ? "VEC" : TRACE_PIPES[pipe[id]]);
  const span = (id: number, name: string, on: Pipe, from: number, length: number, detail: string): object => {
    return {
      name,
      ph: "X",
      cname: COLOURS[on],
      ts: time(from),
      dur: time(length),
      ...place(id, on),
      args: args(id, detail),
    };
  };
  const flag = (id: number, name: string, from: number, detail: string): object[] => [
    { name, ph: "B", id, cname: "generic_work", ts: time(from), ...place(id), args: args(id, detail) },
    { name, ph: "E", id, ts: time(start[id] + cycles[id]), ...place(id) },
  ];

  for (const { name: pid, sortIndex } of new Set(subCores)) {
    yield { name: "process_sort_index", ph: "M", pid, args: { sort_index: sortIndex } };
    for (const [order, lane] of LANE_ORDER.entries()) {
      yield { name: "thread_sort_index", ph: "M", pid, tid: TRACE_PIPES[lane], args: { sort_index: order } };
    }
  }
  const drawnSets = new Set<number>();
  for (let id = 0; id < timeline.count; id++) {
    if (!kept[id]) continue;
    const name = timeline.names[timeline.name[id]];
    if (timeline.issueCycles[id] > 0)
      yield span(id, "ISSUE", Pipe.S, timeline.issueStart[id], timeline.issueCycles[id], name);
    if (!holdsPipe(timeline, id)) continue;
    if (kind[id] !== InstructionKind.Wait) {
      yield span(
        id,
        name,
        pipe[id],
        start[id],
        cycles[id],
        timeline.bytes[id] > 0 ? `BYTES:${timeline.bytes[id]},` : "",
      );
      continue;
    }
    const set = cause[id];
    const hasSet = kind[set] === InstructionKind.Set;
    const detail = `${hasSet ? `PIPE:${flagPipe(set)},` : ""}TRIGGERPIPE:${flagPipe(id)},`;
    yield* flag(id, "WAIT_FLAG", start[id], detail);
    if (!hasSet || !kept[set]) continue;
    const signalled = start[set] + cycles[set];
    if (!drawnSets.has(set)) yield* flag(set, "SET_FLAG", Math.max(0, signalled - 1), detail);
    drawnSets.add(set);
    const flow = {
      name: "flow",
      id: `${subCores[core[id]].name}_${id}`,
      cat: `${TRACE_PIPES[pipe[set]]}To${TRACE_PIPES[pipe[id]]}`,
    };
    yield { ...flow, ph: "s", ts: time(signalled), ...place(set) };
    yield { ...flow, ph: "t", ts: time(start[id] + cycles[id]), ...place(id) };
  }
}
