import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import fc from "fast-check";
import { zipSync } from "fflate";
import { describe, it } from "mocha";
import { NpyError, npyHeader, parseNpy } from "../../../simulator/launch/npy";
import { range } from "../../support/on-chip";
import { assertPasses, simulate, type Options } from "../../support/simulate";

const FIXTURES = join(__dirname, "fixtures");

/** A kernel that does nothing, so that an `inout` keeps its fill. The buffers are made on line 3. */
function idle(buffers: string, settings = "", options?: Options) {
  return simulate(
    `const k = kernel.vector(() => {});
    launch("l", k, () => {
      const args = (() => { ${buffers} })();
      return { blockDim: 1, args, ${settings} };
    });`,
    options,
  );
}

function fromFile(name: string, dtype = "float", shape = "2, 3, 4") {
  return idle(`return [inout("x", ${dtype}, [${shape}], file(${JSON.stringify(resolve(FIXTURES, name))}))];`);
}

function messageOf({ problems }: ReturnType<typeof idle>, line = 3) {
  assert.deepEqual(
    problems.map((problem) => problem.line),
    [line],
  );
  return problems[0].message;
}

describe("data files", () => {
  // NumPy wrote the fixtures, from arange(24).reshape(2, 3, 4) / 4.
  for (const name of ["v1.npy", "v2-big-endian.npy", "v3-fortran.npy", "raw.bin"]) {
    it(`reads ${name}`, () =>
      assert.deepEqual(
        fromFile(name).output("x"),
        range(24, (i) => i / 4),
      ));
  }

  it("names both sides when the size, type or shape is wrong", () => {
    assert.match(messageOf(fromFile("raw.bin", "half")), /has 96 B, but x \(half \[2, 3, 4\]\) needs 48 B/);
    assert.match(
      messageOf(fromFile("float64.npy")),
      /holds float64 \[2, 3, 4\], which does not fit x \(float \[2, 3, 4\]\)/,
    );
    assert.match(messageOf(fromFile("v1.npy", "float", "4, 3, 2")), /\[2, 3, 4\].*\[4, 3, 2\]/);
    assert.match(messageOf(fromFile("absent.bin")), /there is no .*absent\.bin/);
  });

  it("knows a .npy by its content, and says what other files of NumPy's are", () => {
    const folder = mkdtempSync(join(tmpdir(), "ascendc-data-"));
    const saved = (name: string, ...parts: Uint8Array[]) => {
      writeFileSync(join(folder, name), Buffer.concat(parts));
      return fromFile(join(folder, name));
    };
    const npy = readFileSync(join(FIXTURES, "v1.npy"));
    try {
      assert.deepEqual(saved("renamed.bin", npy).output("x"), fromFile("raw.bin").output("x"));
      const large = saved("large.npy", npyHeader("f8", [1000, 100]), new Uint8Array(800_000));
      assert.match(messageOf(large), /holds float64 \[1000, 100\], which does not fit x \(float \[2, 3, 4\]\)/);
      assert.match(messageOf(saved("x.npz", zipSync({ "x.npy": npy }))), /is a \.npz archive/);
      assert.match(messageOf(saved("twice.npy", npy, npy)), /promises 96 B of data, but it has 320 B/);
    } finally {
      rmSync(folder, { recursive: true });
    }
  });

  it("writes the header that NumPy writes", () => {
    assert.deepEqual(npyHeader("f4", [2, 3, 4]), readFileSync(join(FIXTURES, "v1.npy")).subarray(0, 128));
  });

  it("refuses a damaged .npy, or reads as many bytes as its header promises", () => {
    const edits = fc.array(fc.tuple(fc.nat(127), fc.constantFrom(0, 255, ...Buffer.from("(),'9 <>"))), {
      maxLength: 4,
    });
    const original = readFileSync(join(FIXTURES, "v3-fortran.npy"));
    const property = fc.property(edits, fc.option(fc.nat(original.length), { freq: 2 }), (changes, cut) => {
      const bytes = Uint8Array.from(original);
      for (const [at, value] of changes) bytes[at] = value;
      let parsed;
      try {
        parsed = parseNpy(bytes.subarray(0, cut ?? undefined));
      } catch (thrown) {
        return thrown instanceof NpyError;
      }
      return (
        parsed.data.length === parsed.shape.reduce((product, extent) => product * extent, Number(parsed.type.slice(1)))
      );
    });
    fc.assert(property, { seed: 7, numRuns: 2000 });
  });
});

describe("a launch's data", () => {
  it("is uniform within its bounds, repeatable, and different for each name", () => {
    const make = () => idle('return ["a", "b"].map((name) => inout(name, float, [20001], uniform(-1, 3)));');
    const [a, b] = ["a", "b"].map((name) => make().output(name) as number[]);
    const quarters = range(4, (i) => a.filter((value) => Math.floor(value) === i - 1).length);
    assert.ok(
      quarters.every((count) => Math.abs(count - 5000) < 250),
      String(quarters),
    );
    assert.equal(
      quarters.reduce((sum, count) => sum + count),
      20001,
    );
    assert.deepEqual(make().output("a"), a);
    assert.notDeepEqual(a.slice(0, 4), b.slice(0, 4));
    const integers = idle('return [inout("n", int8_t, [999], uniform(-2, 2))];').output("n");
    assert.deepEqual([...new Set(integers)].sort(), [-1, -2, 0, 1]);
  });

  it("rounds a fill once, straight to the type", () => {
    // Just above the tie between 2048 and 2050, though its nearest float is the tie itself.
    assert.deepEqual(idle('return [inout("x", half, [3], [2049.00001, 2049, 1e6])];').output("x"), [
      2050,
      2048,
      Infinity,
    ]);
  });

  it("gives the values from before the kernel ran, and none in a dry run", () => {
    const source = `const k = kernel.vector((x) => { WriteGmByPassDCache(x.as(int32_t), 6); });
      launch("l", k, () => { const x = inout("x", int32_t, [1], FILL, (i) => 2 * x.at(i)); return { blockDim: 1, args: [x] }; });`;
    assertPasses(simulate(source.replace("FILL", "3")));
    assert.deepEqual(
      simulate(source.replace("FILL", '() => { throw new Error("made"); }'), { values: false }).problems,
      [],
    );
  });

  it("is compared within the tolerances of its type", () => {
    const differing = (dtype: string, actual: string, expected: string, tolerance = "{}") =>
      idle(
        `return [inout("x", ${dtype}, [1000], (i) => (i === 700 ? ${actual} : 1), (i) => (i === 700 ? ${expected} : 1), ${tolerance})];`,
      ).report.outputs[0].comparison!.mismatches;
    assert.deepEqual([differing("float", "100.009", "100"), differing("float", "100.011", "100")], [0, 1]);
    assert.deepEqual([differing("half", "100.0625", "100"), differing("half", "100.125", "100")], [0, 1]);
    assert.deepEqual([differing("bfloat16_t", "100.5", "100"), differing("bfloat16_t", "101", "100")], [0, 1]);
    assert.deepEqual([differing("int32_t", "101", "100"), differing("int32_t", "101", "100", "{ atol: 1 }")], [1, 0]);
    assert.deepEqual(
      [differing("half", "NaN", "NaN"), differing("half", "NaN", "1"), differing("half", "1", "NaN")],
      [0, 1, 1],
    );
    assert.deepEqual([differing("half", "Infinity", "1e9"), differing("float", "1", "Infinity")], [0, 1]);
    assert.equal(differing("int64_t", "2n ** 60n + 1n", "2n ** 60n"), 1);
  });

  it("takes matmulOf to be the plain triple loop", () => {
    const cases = fc.record({
      ...{
        m: fc.integer({ min: 1, max: 9 }),
        n: fc.constantFrom(1, 13, 517),
        k: fc.constantFrom(1, 7, 260),
        batches: fc.constantFrom(1, 2),
      },
      ...{ ta: fc.boolean(), tb: fc.boolean(), dtype: fc.constantFrom("half", "int8_t") },
    });
    const property = fc.property(cases, ({ m, n, k, batches, ta, tb, dtype }) => {
      assertPasses(
        idle(`const a = input("a", ${dtype}, [${batches}, ${ta ? [k, m] : [m, k]}], uniform(-3, 3));
          const b = input("b", ${dtype}, [${tb ? [n, k] : [k, n]}], uniform(-3, 3));
          const bias = input("bias", float, [${n}], (i) => i);
          const loop = (index) => {
            const [batch, i, j] = [Math.floor(index / ${m * n}), Math.floor(index / ${n}) % ${m}, index % ${n}];
            let sum = j;
            for (let p = 0; p < ${k}; p++) sum += a.at(batch * ${m * k} + ${ta ? `p * ${m} + i` : `i * ${k} + p`}) * b.at(${tb ? `j * ${k} + p` : `p * ${n} + j`});
            return sum;
          };
          const product = matmulOf(a, b, { transposeA: ${ta}, transposeB: ${tb}, bias });
          return [a, b, inout("c", ${dtype === "half" ? "float" : "int32_t"}, [${batches}, ${m}, ${n}], loop, product, { atol: ${dtype === "half" ? 1e-3 : 0} })];`),
      );
    });
    fc.assert(property, { seed: 3, numRuns: 20 });
  });
});

describe("a launch's settings", () => {
  it("are refused with a reason", () => {
    assert.match(messageOf(idle("return [];", "blockdim: 2"), 2), /no key "blockdim"/);
    assert.match(messageOf(idle("return [];", 'chip: "Ascend999"'), 2), /no chip "Ascend999"/);
    assert.match(messageOf(idle("return [];", "blockDim: 70000"), 2), /"blockDim" is 65,535/);
    assert.match(messageOf(idle('return [input("x", half, [4], [1, 2])];')), /4 elements, but the array has 2/);
    assert.match(messageOf(idle('return [input("x", half, [2.5], 0)];')), /whole numbers/);
    assert.match(messageOf(idle('return [output("x", half, [2 ** 40])];'), 2), /"tensorMegabytes"/);
    assert.match(
      messageOf(idle('const a = input("a", half, [2, 3], 0); return [output("c", float, [4], matmulOf(a, a))];')),
      /cannot multiply/,
    );
  });

  it("choose the chip: the flag, then the launch, then the setting", () => {
    const chipOf = (settings: string, options: Options) => idle("return [];", settings, options).report.chip;
    assert.equal(chipOf("", {}), "Ascend910B1");
    assert.equal(chipOf("", { defaultChip: "Ascend310P3" }), "Ascend310P3");
    assert.equal(chipOf('chip: "ascend910b3"', { defaultChip: "Ascend310P3" }), "Ascend910B3");
    assert.equal(chipOf('chip: "ascend910b3"', { chip: "Ascend910A" }), "Ascend910A");
  });

  it("make the status unverified when nothing is compared", () => {
    assert.equal(idle('return [inout("x", half, [4], 0)];').report.status, "unverified");
  });
});
