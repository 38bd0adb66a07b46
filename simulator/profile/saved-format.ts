// The saved profile: a magic line, a version, and one gzip stream that holds a JSON header and the timeline's columns.
// docs/profiler.md describes it. Every released version must stay readable, so a change needs a new version number.
import { t } from "../text";
import type { Timeline } from "../timing/timeline";
import type { Recording, RunRecord } from "./recording";

const FORMAT_VERSION = 1;
const MAGIC = "ASCPROF\n";
const PREFIX_BYTES = MAGIC.length + 4;
/** No deflate stream grows by more than this, so a header that promises more is wrong. */
const MAX_INFLATION = 1032;
const MAX_HEADER_BYTES = 256 * 2 ** 20;
export const MAX_SAVED_INSTRUCTIONS = 100_000_000;

/** In the order of the file. */
const COLUMNS = {
  core: Uint32Array,
  pipe: Uint8Array,
  kind: Uint8Array,
  name: Uint16Array,
  site: Uint32Array,
  issueStart: Float64Array,
  issueCycles: Float32Array,
  start: Float64Array,
  cycles: Float32Array,
  bytes: Float32Array,
  cause: Int32Array,
  reason: Uint8Array,
  penalties: Uint8Array,
};
type ColumnName = keyof typeof COLUMNS;
const COLUMN_NAMES = Object.keys(COLUMNS) as ColumnName[];
const BYTES_PER_INSTRUCTION = Object.values(COLUMNS).reduce((sum, type) => sum + type.BYTES_PER_ELEMENT, 0);

export interface SavedHeader extends RunRecord {
  timeline?: Pick<Timeline, "megahertz" | "cores" | "names" | "count">;
}

/** Its message completes the sentence "The file cannot be opened: …". */
export class ProfileFormatError extends Error {}

/** The bytes that go before the gzip stream. */
export function filePrefix(): Uint8Array {
  return Uint8Array.of(...new TextEncoder().encode(MAGIC), ...uint32(FORMAT_VERSION));
}

/** What the gzip stream holds, piece by piece. */
export function* contentOf({ report, sourceLines, recordedAt, timeline }: Recording): Generator<Uint8Array> {
  const outline = timeline && {
    megahertz: timeline.megahertz,
    cores: timeline.cores,
    names: timeline.names,
    count: timeline.count,
  };
  const header: SavedHeader = { report, sourceLines, recordedAt, timeline: outline };
  const json = new TextEncoder().encode(JSON.stringify(header));
  yield uint32(json.length);
  yield json;
  if (!timeline) return;
  // Neighbours differ in their low bytes, so a column packs far better one byte position at a time.
  for (const name of COLUMN_NAMES) {
    const { buffer, byteOffset, BYTES_PER_ELEMENT: size } = timeline[name];
    const bytes = new Uint8Array(buffer, byteOffset, timeline.count * size);
    for (let position = 0; position < size; position++) {
      const plane = new Uint8Array(timeline.count);
      for (let i = 0; i < plane.length; i++) plane[i] = bytes[i * size + position];
      yield plane;
    }
  }
}

/** `checkHeader` throws unless the parsed JSON has the shape of a header. */
export async function decodeProfile(file: Uint8Array, checkHeader: (json: unknown) => SavedHeader): Promise<Recording> {
  checkPrefix(file);
  const content = new Inflater(file.subarray(PREFIX_BYTES));
  const mostBytes = file.length * MAX_INFLATION;
  try {
    const jsonBytes = new DataView((await content.read(4)).buffer).getUint32(0, true);
    if (jsonBytes > Math.min(mostBytes, MAX_HEADER_BYTES)) throw damaged();
    const { timeline: outline, ...record } = checkHeader(parseJson(await content.read(jsonBytes)));
    if (outline && outline.count * BYTES_PER_INSTRUCTION > mostBytes) throw damaged();
    const timeline = outline && { ...outline, ...(await readColumns(content, outline.count)) };
    await content.expectEnd();
    return { ...record, timeline };
  } finally {
    content.close();
  }
}

function checkPrefix(file: Uint8Array): void {
  if (new TextDecoder().decode(file.subarray(0, MAGIC.length)) !== MAGIC) {
    throw new ProfileFormatError(t("it is not a saved Ascend C profile"));
  }
  if (file.length < PREFIX_BYTES) throw damaged();
  const version = new DataView(file.buffer, file.byteOffset).getUint32(MAGIC.length, true);
  if (version === 0) throw damaged();
  if (version > FORMAT_VERSION) {
    throw new ProfileFormatError(
      t("it has format version {0}, and this release reads up to {1}; update the extension", version, FORMAT_VERSION),
    );
  }
}

async function readColumns(content: Inflater, count: number): Promise<Pick<Timeline, ColumnName>> {
  const columns: Partial<Record<ColumnName, unknown>> = {};
  for (const name of COLUMN_NAMES) {
    const column = new COLUMNS[name](count);
    const [bytes, size] = [new Uint8Array(column.buffer), column.BYTES_PER_ELEMENT];
    for (let position = 0; position < size; position++) {
      const plane = await content.read(count);
      for (let i = 0; i < count; i++) bytes[i * size + position] = plane[i];
    }
    columns[name] = column;
  }
  return columns as Pick<Timeline, ColumnName>;
}

function parseJson(bytes: Uint8Array): unknown {
  try {
    return JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    throw damaged();
  }
}

function uint32(value: number): Uint8Array {
  return Uint8Array.of(value, value >>> 8, value >>> 16, value >>> 24);
}

function damaged(): ProfileFormatError {
  return new ProfileFormatError(t("it is damaged or cut short"));
}

/** Reads a gzip stream in pieces of a chosen size, with the API that Node and browsers share. */
class Inflater {
  private readonly reader: ReadableStreamDefaultReader<Uint8Array>;
  private pending: Uint8Array = new Uint8Array(0);

  constructor(compressed: Uint8Array) {
    const blob = new Blob([compressed as Uint8Array<ArrayBuffer>]);
    this.reader = blob.stream().pipeThrough(new DecompressionStream("gzip")).getReader();
  }

  async read(length: number): Promise<Uint8Array> {
    const bytes = new Uint8Array(length);
    for (let filled = 0; filled < length;) {
      if (!(await this.hasMore())) throw damaged();
      const piece = this.pending.subarray(0, length - filled);
      bytes.set(piece, filled);
      filled += piece.length;
      this.pending = this.pending.subarray(piece.length);
    }
    return bytes;
  }

  /** Reaching the end is what verifies the checksum. */
  async expectEnd(): Promise<void> {
    if (await this.hasMore()) throw damaged();
  }

  close(): void {
    this.reader.cancel().catch(() => undefined);
  }

  private async hasMore(): Promise<boolean> {
    while (this.pending.length === 0) {
      const { done, value } = await this.reader.read().catch(() => Promise.reject(damaged()));
      if (done) return false;
      this.pending = value;
    }
    return true;
  }
}
