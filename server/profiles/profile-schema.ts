// The header of a saved profile, format version 1. Properties that it does not name are allowed, and ignored.
import type { SchemaObject } from "ajv";
import { MAX_SAVED_INSTRUCTIONS } from "../../simulator/profile/saved-format";

const text = { type: "string" };
const flag = { type: "boolean" };
const number = { type: "number" };
const amount = { type: "number", minimum: 0, maximum: 1e18 };
/** JSON writes a ratio of nothing to nothing as null. */
const figure = { type: "number", nullable: true };

const whole = (minimum = 0, maximum = Number.MAX_SAFE_INTEGER): SchemaObject => ({ type: "integer", minimum, maximum });
const oneOf = (...values: string[]): SchemaObject => ({ enum: values });
const list = (items: SchemaObject): SchemaObject => ({ type: "array", items });
const table = (values: SchemaObject): SchemaObject => ({ type: "object", additionalProperties: values });

type Fields = Record<string, SchemaObject>;

function object(required: Fields, optional: Fields = {}): SchemaObject {
  return { type: "object", properties: { ...required, ...optional }, required: Object.keys(required) };
}

const place = { file: text, line: whole(), column: whole(), endLine: whole(), endColumn: whole() };
const location = object(place);
const coreKind = oneOf("cube", "vector", "unified");
const core = { kind: coreKind, block: whole(), subBlock: whole() };
const pipe = whole(0, 7);

const finding = object({
  ...place,
  rule: text,
  severity: oneOf("error", "warning", "advice"),
  message: text,
  related: list(object({ ...place, message: text })),
});

const elementPair = object({ index: whole(), actual: text, expected: text, error: figure });

const comparison = object(
  {
    rtol: figure,
    atol: figure,
    mismatches: whole(),
    first: list(elementPair),
    leading: list(elementPair),
    heatMap: object({
      rows: whole(),
      columns: whole(),
      rowLength: whole(),
      rowsPerCell: whole(),
      columnsPerCell: whole(),
      errors: list(figure),
    }),
  },
  { worst: elementPair },
);

const pipeUse = object({ core: coreKind, pipe, busy: figure, ratio: figure });

const summary = object({
  calibrated: flag,
  duration: amount,
  metrics: table(figure),
  pipes: list(pipeUse),
  limiting: pipeUse,
  cores: list(object({ ...core, time: figure, busy: list(figure) })),
  sites: list(
    object({
      site: whole(),
      pipe,
      count: whole(),
      cores: whole(),
      busy: figure,
      stall: figure,
      bytes: figure,
      critical: figure,
      penalties: table(figure),
    }),
  ),
  roofline: object({
    unit: oneOf("cube", "vector"),
    operations: figure,
    globalBytes: figure,
    peakOperations: figure,
    peakMemoryBytes: figure,
    peakL2Bytes: figure,
    idealTime: figure,
    bound: oneOf("compute", "memory"),
  }),
});

const report = object(
  {
    name: text,
    location,
    chip: text,
    blockDim: whole(),
    withValues: flag,
    status: oneOf("passed", "unverified", "failed", "incomplete"),
    findings: list(finding),
    sites: list(object({ ...place, callee: text })),
    buffers: list(
      object({
        name: text,
        core: coreKind,
        memory: whole(0, 7),
        address: number,
        count: number,
        bytesEach: number,
        site: whole(),
      }),
    ),
    outputs: list(object({ name: text, dtype: text, shape: list(whole()), hasExpected: flag }, { comparison })),
    prints: list(object({ core: text, site: whole(), text })),
    droppedPrints: whole(),
    instructionCount: whole(),
  },
  { kernel: object({ name: text, kind: oneOf("vector", "cube", "mix"), location }), reason: text, profile: summary },
);

export const HEADER_SCHEMA = object(
  { report, sourceLines: list(text), recordedAt: whole(0, 8e15) },
  {
    timeline: object({
      megahertz: { type: "number", minimum: 1, maximum: 1e6 },
      cores: list(object({ ...core, physicalIndex: whole(), start: amount, end: amount })),
      names: list(text),
      count: whole(0, MAX_SAVED_INSTRUCTIONS),
    }),
  },
);
