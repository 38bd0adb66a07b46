// Saves a run to a file, and opens one that anybody may have changed.
import Ajv, { type ValidateFunction } from "ajv";
import { readFile } from "node:fs/promises";
import { basename } from "node:path";
import { pipeline, Readable } from "node:stream";
import { createGzip } from "node:zlib";
import { Pipe } from "../../simulator/chips/pipes";
import { InstructionKind } from "../../simulator/machine/instruction";
import type { Recording } from "../../simulator/profile/recording";
import {
  contentOf,
  decodeProfile,
  filePrefix,
  ProfileFormatError,
  type SavedHeader,
} from "../../simulator/profile/saved-format";
import { t } from "../../simulator/text";
import { StartReason, type Timeline } from "../../simulator/timing/timeline";
import { HEADER_SCHEMA } from "./profile-schema";
import { writeWhole } from "./write-whole";

export function saveProfile(path: string, recording: Recording): Promise<void> {
  return writeWhole(path, encodeProfile(recording));
}

export async function* encodeProfile(recording: Recording): AsyncGenerator<Uint8Array> {
  yield filePrefix();
  // An error destroys the last stream, and so reaches whoever reads it.
  const content = Readable.from(contentOf(recording), { highWaterMark: 1 });
  yield* pipeline(content, createGzip({ level: 1, chunkSize: 2 ** 18 }), () => undefined);
}

/** Throws an error whose message names the file and what is wrong with it. */
export async function openProfile(path: string): Promise<Recording> {
  try {
    return await parseProfile(await readFile(path));
  } catch (error) {
    throw new Error(t("{0} cannot be opened: {1}.", basename(path), (error as Error).message), { cause: error });
  }
}

export async function parseProfile(file: Uint8Array): Promise<Recording> {
  const recording = await decodeProfile(file, checkHeader);
  if (recording.timeline) checkColumns(recording.timeline, recording.report.sites.length);
  return recording;
}

let hasHeaderShape: ValidateFunction<SavedHeader> | undefined;

function checkHeader(json: unknown): SavedHeader {
  hasHeaderShape ??= new Ajv().compile<SavedHeader>(HEADER_SCHEMA);
  if (!hasHeaderShape(json)) {
    const [{ instancePath, params }] = hasHeaderShape.errors!;
    throw invalid(params.missingProperty ? `${instancePath}/${params.missingProperty}` : instancePath || "/");
  }
  const { sites, buffers, prints, profile, outputs } = json.report;
  if (json.sourceLines.length !== sites.length) throw invalid("/sourceLines");
  for (const [path, users] of Object.entries({ buffers, prints, "profile/sites": profile?.sites ?? [] })) {
    const index = users.findIndex(({ site }) => site >= sites.length);
    if (index >= 0) throw invalid(`/report/${path}/${index}/site`);
  }
  outputs.forEach(({ comparison }, index) => {
    const map = comparison?.heatMap;
    if (map && map.errors.length !== map.rows * map.columns)
      throw invalid(`/report/outputs/${index}/comparison/heatMap`);
  });
  return json;
}

function checkColumns(timeline: Timeline, siteCount: number): void {
  const latest = 1e18;
  const ranges = {
    core: [0, timeline.cores.length - 1],
    pipe: [0, Pipe.ALL],
    kind: [0, InstructionKind.Marker],
    name: [0, timeline.names.length - 1],
    site: [0, siteCount - 1],
    issueStart: [0, latest],
    issueCycles: [0, latest],
    start: [0, latest],
    cycles: [0, latest],
    bytes: [0, latest],
    cause: [-1, timeline.count - 1],
    reason: [0, StartReason.Dependency],
  };
  for (const [name, [least, most]] of Object.entries(ranges)) {
    const column = timeline[name as keyof typeof ranges];
    for (let id = 0; id < timeline.count; id++) {
      if (!(column[id] >= least && column[id] <= most)) throw invalid(`/timeline/${name}/${id}`);
    }
  }
}

function invalid(path: string): ProfileFormatError {
  return new ProfileFormatError(t("{0} is missing or has a wrong value", path));
}
