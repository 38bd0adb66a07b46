import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { before, describe, it } from "mocha";
import { importSource, runCpp, runImported, startParser, typeErrors } from "./support";

const fixture = (name: string) => readFileSync(join(__dirname, "fixtures", name), "utf8");
const SOURCE = fixture("language.cpp").replace("void language(", "void k(");
const EXPECTED = fixture("language.txt").trim().split(/\s+/);
const SETTINGS = `args: [output("out", int64_t, [${EXPECTED.length}]), -7, 4000000200, 123456789012345, 0.1]`;

const TYPES = [8, 16, 32, 64].flatMap((bits) => [true, false].map((isSigned) => ({ bits, isSigned })));
type IntType = (typeof TYPES)[0];
interface Case extends IntType {
  text: string;
  value: bigint;
}

const nameOf = ({ bits, isSigned }: IntType) => `${isSigned ? "" : "u"}int${bits}_t`;
const wrap = ({ bits, isSigned }: IntType, value: bigint) => (isSigned ? BigInt.asIntN : BigInt.asUintN)(bits, value);
const promote = (type: IntType): IntType => (type.bits < 32 ? { bits: 32, isSigned: true } : type);

/** The standard's rules, written out for one operator. */
function apply(operator: string, left: Case, right: Case): Case {
  const [p, q] = [promote(left), promote(right)];
  const isShift = operator === "<<" || operator === ">>";
  const { bits, isSigned } = isShift ? p : p.bits === q.bits ? (p.isSigned ? q : p) : p.bits > q.bits ? p : q;
  const type = { bits, isSigned };
  const [a, b] = [wrap(type, left.value), isShift ? right.value & 31n : wrap(type, right.value)];
  if (b === 0n && "/%".includes(operator)) return left;
  if (b === -1n && operator === "/") return left;
  const text = `(${left.text} ${operator} ${isShift ? `(${right.text} & 31)` : right.text})`;
  if (operator === "<" || operator === "==")
    return { bits: 8, isSigned: false, text, value: BigInt(operator === "<" ? a < b : a === b) };
  const results: Record<string, () => bigint> = {
    ...{ "+": () => a + b, "-": () => a - b, "*": () => a * b, "/": () => a / b, "%": () => a % b },
    ...{ "&": () => a & b, "|": () => a | b, "^": () => a ^ b, "<<": () => a << b, ">>": () => a >> b },
  };
  return { ...type, text, value: wrap(type, results[operator]()) };
}

describe("C++ semantics", () => {
  before(startParser);

  it("gives g++'s results when a launch imports the file", () => {
    const result = runCpp(SOURCE, SETTINGS);
    assert.deepEqual(result.problems, []);
    assert.deepEqual(result.output("out").map(String), EXPECTED);
  });

  it("gives g++'s results after an import", async () => {
    const result = await runImported(SOURCE, SETTINGS);
    assert.deepEqual(result.problems, []);
    assert.deepEqual(result.output("out").map(String), EXPECTED);
  });

  it("imports to TypeScript that passes tsc --strict", async () => {
    const imports = await Promise.all(
      [SOURCE, fixture("add.asc"), fixture("matmul.asc")].map((source) => importSource(source)),
    );
    assert.deepEqual(
      imports.flatMap(({ findings }) => findings),
      [],
    );
    assert.deepEqual(typeErrors(imports.map(({ text }) => text)), []);
  }).timeout(120_000);

  it("computes random integer expressions in every width", async () => {
    const values = [-128n, 255n, -32768n, 40000n, -2000000011n, 4000000007n, -9007199254740999n, 18446744073709551557n];
    const variables = TYPES.map((type, index): Case => ({ ...type, text: `v${index}`, value: values[index] }));
    const constants = fc
      .integer({ min: 0, max: 70000 })
      .map((value): Case => ({ bits: 32, isSigned: true, text: String(value), value: BigInt(value) }));
    const { tree } = fc.letrec<{ tree: Case }>((tie) => ({
      tree: fc.oneof(
        { maxDepth: 4 },
        fc.oneof(fc.constantFrom(...variables), constants),
        {
          weight: 5,
          arbitrary: fc
            .tuple(fc.constantFrom(..."+ - * / % & | ^ << >> < == + - *".split(" ")), tie("tree"), tie("tree"))
            .map((parts) => apply(...parts)),
        },
        fc
          .tuple(fc.constantFrom(...TYPES), tie("tree"))
          .map(([type, { text, value }]) => ({ ...type, text: `(${nameOf(type)})${text}`, value: wrap(type, value) })),
      ),
    }));
    const cases = fc.sample(tree, { seed: 8, numRuns: 300 });
    const stores = cases.map(({ text }, index) => `((__gm__ int64_t*)out)[${index}] = ${text};`).join("\n");
    const parameters = variables.map((variable) => `${nameOf(variable)} ${variable.text}`).join(", ");
    const settings = `args: [output("out", int64_t, [${cases.length}]), ${values.map((value) => (Number.isSafeInteger(Number(value)) ? value : `${value}n`)).join(", ")}]`;
    const asVariables = `__global__ __aicore__ void k(GM_ADDR out, ${parameters}) {\n${stores}\n}`;
    const declarations = variables.map(
      (variable) =>
        `constexpr ${nameOf(variable)} ${variable.text} = ${variable.value}${variable.isSigned ? "" : "U"};`,
    );
    const asConstants = `${declarations.join("\n")}\n__global__ __aicore__ void k(GM_ADDR out) {\n${stores}\n}`;
    const results = [
      runCpp(asVariables, settings),
      await runImported(asVariables, settings),
      runCpp(asConstants, settings.replace(/\), .*/, ")]")),
    ];
    for (const result of results) {
      assert.deepEqual(result.problems, []);
      const wrong = result
        .output("out")
        .flatMap((actual, index) =>
          BigInt(actual) === BigInt.asIntN(64, cases[index].value) ? [] : [cases[index].text],
        );
      assert.deepEqual(wrong, []);
    }
  }).timeout(60_000);
});
