// docs.test.ts runs each rule's faulty and corrected example. These are the other forms, and the near misses.
import assert from "node:assert/strict";
import { describe, it } from "mocha";
import { simulate } from "../support/simulate";
import { ADVICE_FRAME, FRAME, inFrame, MIX_FRAME } from "./pairs";

const ALL = "PipeBarrier(PIPE_ALL);";

/** The messages of one rule, for a kernel that has no error. */
function adviceOf(rule: string, body: string, frame: string) {
  const { findings, problems } = simulate(inFrame(body, frame), { values: false });
  assert.deepEqual(problems, []);
  return findings.filter((finding) => finding.rule === rule).map(({ message }) => message);
}

function cases(rule: string, frame: string, given: Record<string, [string, RegExp]>, quiet: Record<string, string>) {
  describe(rule, () => {
    for (const [title, [body, message]] of Object.entries(given)) {
      it(`is given for ${title}`, () => {
        const messages = adviceOf(rule, body, frame);
        assert.equal(messages.length, 1, messages.join("\n"));
        assert.match(messages[0], message);
      });
    }
    for (const [title, body] of Object.entries(quiet))
      it(`is not given for ${title}`, () => assert.deepEqual(adviceOf(rule, body, frame), []));
  });
}

const cleared = (load: string) =>
  `Duplicate(a, 0, 64); ${ALL} ${load} ${ALL} DataCopy(zGm[64 * GetBlockIdx()], a, 64);`;
cases(
  "dead-store",
  FRAME,
  {
    "a result that several writes cover": [
      cleared("for (let i = 0; i < 4; i++) DataCopy(a[16 * i], xGm, 16);"),
      /this Duplicate writes, and DataCopy on line/,
    ],
  },
  {
    "zeros that one core needs": `// launch: blockDim: 3\n${cleared("DataCopy(a, xGm, GetBlockIdx() === 1 ? 40 : 64);")}`,
    "zeros between the rows of a strided copy": cleared(
      "DataCopy(a, xGm, { blockCount: 2, blockLen: 1, dstStride: 6 });",
    ),
    "a benchmark's loop": "for (let i = 0; i < 4; i++) Duplicate(a, 1, 64);",
    "a result that is computed on in place": cleared("Adds(a, a, 1, 64);"),
    "a result that is only dumped": cleared(`${ALL} DumpTensor(a, 0, 8); DataCopy(a, xGm, 64);`),
  },
);

cases(
  "empty-call",
  FRAME,
  {
    "a blockLen that is left out": ["DataCopy(a, xGm, { blockCount: 2 });", /blockLen is 0 .* DataCopy/],
    "a mask of 0": ["Abs(b, a, 0, 1, {});", /mask is 0/],
    "a count of 0": ["Abs(b, a, 0);", /count is 0/],
  },
  {
    "an idle core": "// launch: blockDim: 2\nDuplicate(a, 1, 64 * GetBlockIdx());",
    "a tail that the launch does not have": "Duplicate(a, 1, 64); Duplicate(a[64], 1, 64 % 64);",
    "a view of no elements": "buffer.Get(float, 0);",
  },
);

cases(
  "register-left-set",
  FRAME,
  {
    "a mask": ["SetVectorMask(float, 8);", /SetVectorMask sets .* ResetMask/],
    saturation: ["SetSaturationFlag(SaturationMode.FLOAT, true);", /SaturationMode\.FLOAT, false/],
  },
  {
    "a mask that a call with a count has reset": "SetMaskCount(); SetVectorMask(float, 8); Duplicate(a, 1, 64);",
    "the mask of a call": "Duplicate(a, 1, 8, 1, 1, 8);",
    "a full mask": "SetVectorMask(half, 128);",
  },
);

cases(
  "unused-input",
  FRAME,
  { "an inout": ["DataCopy(a, xGm, 64);", /1,024 B of z\./] },
  {
    "a scalar read on one core": `// launch: blockDim: 2\nif (GetBlockIdx() === 1) xGm.GetValue(0) + zGm.GetValue(0);`,
    "a workspace": `launch("idle", kernel.vector((_: GM_ADDR) => {}), () => ({ blockDim: 1, args: [workspace(64)] }));`,
  },
);

const twoTiles = (before: string, after: string) => `const sum = new LocalTensor(float, TPosition.VECCALC, 1024, 128);
  for (const count of [64, 40]) { ${before} ${ALL} DataCopy(a, xGm, count); ${ALL} ${after} ${ALL} }`;
cases(
  "stale-tail",
  FRAME,
  {
    "a sum that is read after work in place": [
      twoTiles("", "Abs(a, a, 64); ReduceSum(sum, a, sum[64], 64); sum.GetValue(0);"),
      /GetValue .* only 160 B into buffer, where it brought 256 B/,
    ],
  },
  {
    "a tail that is computed on and thrown away": twoTiles("", `Abs(b, a, 64); ${ALL} DataCopy(zGm, b, count);`),
    "a tail that was filled before the load": twoTiles("Duplicate(a, 0, 64);", "DataCopy(zGm, a, 64);"),
    "a tail that is filled after the load": twoTiles(
      "",
      `Duplicate(a[count], 0, 64 - count); ${ALL} DataCopy(zGm, a, 64);`,
    ),
  },
);

describe("a stale tail that makes an output wrong", () => {
  it("is a note of the mismatch", () => {
    const body = twoTiles("", "DataCopy(zGm, a, 64);");
    const { findings } = simulate(inFrame(body).replace('inout("z", float, [256], 0)', 'output("z", float, [64], 0)'));
    assert.deepEqual(
      findings.map(({ rule }) => rule),
      ["output-mismatch"],
    );
    assert.match(findings[0].related.at(-1)!.message, /depends on the previous tile/);
  });
});

const tiles = (body: string) => `for (let at = 0; at < LENGTH; at += 8192) { ${body} ${ALL} }`;
const STORE = `Duplicate(a, 1, 8192); ${ALL} DataCopy(zGm[at], a, 8192); ${ALL}`;
cases(
  "gm-round-trip",
  ADVICE_FRAME,
  {},
  {
    "a second pass over more than UB holds": tiles(STORE) + tiles("DataCopy(a, zGm[at], 8192);"),
    "data that comes back after a barrier of all cores": tiles(`${STORE} SyncAll(); DataCopy(a, zGm[at], 8192);`),
    "data that comes back in another layout": tiles(
      `${STORE} DataCopy(a, zGm[at], { blockCount: 32, blockLen: 16, srcStride: 16 });`,
    ),
    "copies that take little of the time": tiles(
      `${STORE} DataCopy(a, zGm[at], 8192); ${ALL} for (let i = 0; i < 64; i++) Exp(a, a, 8192);`,
    ),
  },
);

const passing = (between: string) =>
  `// launch: blockDim: 4\nconst b = new LocalTensor(float, TPosition.VECOUT, 131072, 8192);
  ${tiles(`DataCopy(a, xGm[at], 8192); ${ALL} ${between} ${ALL} DataCopy(zGm[at], b, 8192);`)}`;
cases(
  "pass-through",
  ADVICE_FRAME,
  { "buffers without queues": [passing("DataCopy(b, a, 8192);"), /from buffer to b /] },
  {
    "a kernel that computes": passing("DataCopy(b, a, 8192); Abs(b, b, 8192);"),
    "pieces that change places": passing("for (const i of [0, 4096]) DataCopy(b[i], a[4096 - i], 4096);"),
  },
);

cases(
  "repeated-load",
  ADVICE_FRAME,
  {
    "the small matrix of a product": [
      `launch("cube", kernel.cube((b: GM_ADDR) => {
        const bGm = new GlobalTensor(half);
        bGm.SetGlobalBuffer(b.as(half));
        const tile = new LocalTensor(half, TPosition.B1, 0, 16384);
        for (let i = 0; i < 64; i++) { DataCopy(tile, bGm[16384 * (i % 4)], 16384); ${ALL} }
      }), () => ({ blockDim: 1, args: [input("b", half, [256, 256], 1)] }));`,
      /131,072 B of b at least 16 times over .* L1 has 524,288 B/,
    ],
  },
  {
    "more than UB holds": `for (const _ of [1, 2]) ${tiles("DataCopy(a, xGm[at], 8192);")}`,
    "a buffer that may change": tiles("DataCopy(a, zGm, 8192);"),
    "loads that the computing hides": tiles(
      "DataCopy(a, xGm, 64); for (let i = 0; i < 8; i++) Exp(a[8192], a[8192], 8192);",
    ),
  },
);

cases(
  "short-vector-calls",
  ADVICE_FRAME,
  {},
  {
    "a recurrence": "for (let at = 0; at < 16384; at += 64) Abs(a[at + 64], a[at], 64);",
    "rows with gaps": "for (let at = 0; at < 16384; at += 64) Abs(a[16384 + at], a[at], 48);",
    "an operand that stays": "for (let at = 64; at < 16384; at += 64) Add(a[16384 + at], a[at], a, 64);",
    "a scalar that changes with each row": "for (let at = 0; at < 16384; at += 64) Muls(a[16384 + at], a[at], at, 64);",
  },
);

const fusedWith = (work: string) => `
  const mm = start(MatmulType(TPosition.VECIN, CubeFormat.ND, float));
  for (let row = 0; mm.Iterate({ sync: false }); row += 128) {
    mm.GetTensorC(tile, 0, true, { sync: false }); ${work} ${ALL} DataCopy(resultAs(float)[128 * row], tile, 16384); ${ALL}
  }`;
const added = (source: string) => `DataCopy(tile[16384], ${source}); ${ALL} Add(tile, tile, tile[16384], 16384);`;
cases(
  "cube-side",
  MIX_FRAME,
  {
    "an accumulation": [
      fusedWith(added("resultAs(float)[128 * row], 16384")),
      /to c, store it there with an atomic add/,
    ],
    "a bias": [
      fusedWith(`DataCopy(tile[16384], tensorOf(b, float), 128); ${ALL}
      for (const at of [0, 64]) Add(tile[at], tile[at], tile[16384 + at], 64, 128, { dstRepStride: 16, src0RepStride: 16, src1RepStride: 0 });`),
      /If b has one value/,
    ],
  },
  {
    "an activation": fusedWith("Exp(tile, tile, 16384);"),
    "a second matrix": fusedWith(added("tensorOf(a, float), 16384")),
  },
);
