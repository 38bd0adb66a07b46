// Runs a few statements as a kernel: it loads named tensors into UB, runs the statements, and reads the tensors back.
import { resolve } from "node:path";
import * as ascendc from "../../simulator/ascendc";
import { alignUp, BLOCK_BYTES } from "../../simulator/arithmetic";
import { runJob } from "../../simulator/launch/job";
import { compile } from "../../simulator/loader/compile";
import type { DType } from "../../simulator/numeric/dtype";
import { codecOf, type Scalar } from "../../simulator/numeric/elements";
import { mergeFindings } from "../../simulator/rules/findings";

export interface TensorSetup {
  dtype: DType;
  /** The first contents, or the source of a function from an index to a value. */
  values?: readonly Scalar[] | string;
  /** At least as many elements as `values` has. It is rounded up to whole blocks. */
  length?: number;
  /** The name stands for a GlobalTensor, and not for a copy in UB. */
  isGlobal?: boolean;
  /** It is not read back, so garbage may stay in it. */
  isScratch?: boolean;
}

export interface Outcome {
  /** Errors and warnings, as "rule: message". */
  problems: string[];
  bytes(name: string): Uint8Array;
  values(name: string): Scalar[];
}

/** What elements hold if `values` does not reach them; not 0, so that a call which does nothing is noticed. */
export const UNSET = 77;

const FILE = resolve("statements.asc.ts");

/** A value as TypeScript source. */
export function literal(value: unknown): string {
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "number") return Object.is(value, -0) ? "-0" : String(value);
  return Array.isArray(value) ? `[${value.map(literal).join(", ")}]` : JSON.stringify(value);
}

function lengthOf({ dtype, values, length = 1 }: TensorSetup): number {
  return alignUp(Math.max(length, typeof values === "object" ? values.length : 0), BLOCK_BYTES / dtype.bytes);
}

function bufferSource(name: string, setup: TensorSetup): string {
  const { dtype, values = [] } = setup;
  const fill = typeof values === "string" ? values : `((given) => (i) => given[i] ?? ${UNSET})(${literal(values)})`;
  return `inout("${name}", ${dtype.name}, [${lengthOf(setup)}], ${fill})`;
}

function kernelSource(tensors: Record<string, TensorSetup>, statements: string): string {
  const [loads, stores]: string[][] = [[], []];
  let address = 0;
  for (const [name, setup] of Object.entries(tensors)) {
    const { dtype, isGlobal } = setup;
    const [global, type] = isGlobal ? [name, dtype.name] : [`${name}Gm`, "uint8_t"];
    loads.push(`const ${global} = new GlobalTensor(${type}); ${global}.SetGlobalBuffer(${name}Address.as(${type}));`);
    if (isGlobal) continue;
    const bytes = lengthOf(setup) * dtype.bytes;
    loads.push(`const ${name} = new LocalTensor(${dtype.name}, TPosition.VECCALC, ${address}, ${lengthOf(setup)});`);
    loads.push(`DataCopy(${name}.ReinterpretCast(uint8_t), ${global}, ${bytes});`);
    if (!setup.isScratch) stores.push(`DataCopy(${global}, ${name}.ReinterpretCast(uint8_t), ${bytes});`);
    address += bytes;
  }
  const parameters = Object.keys(tensors).map((name) => `${name}Address: GM_ADDR`);
  const body = [...loads, "PipeBarrier(PIPE_ALL);", `{ ${statements} }`, "PipeBarrier(PIPE_ALL);", ...stores];
  const args = Object.entries(tensors).map(([name, setup]) => bufferSource(name, setup));
  const code = `const run = kernel.vector((${parameters.join(", ")}) => {\n${body.join("\n")}\n});
launch("statements", run, () => ({ blockDim: 1, args: [${args.join(", ")}] }));`;
  const words = new Set(code.match(/\w+/g));
  const names = Object.keys(ascendc).filter((name) => words.has(name));
  return `import { type GM_ADDR, ${names.join(", ")} } from "ascendc";\n${code}`;
}

export function runStatements(tensors: Record<string, TensorSetup>, statements: string, chip?: string): Outcome {
  const task = { kind: "launches", values: true, keepOutputData: true } as const;
  const job = runJob({ file: FILE, task, chip, unsaved: { [FILE]: kernelSource(tensors, statements) } }, { compile });
  const [result] = job.results;
  const problems = mergeFindings([job.findings, result?.report.findings ?? []])
    .filter(({ severity }) => severity !== "advice")
    .map(({ rule, message }) => `${rule}: ${message}`);
  const bytes = (name: string): Uint8Array => {
    const data = result?.outputData?.[result.report.outputs.findIndex((output) => output.name === name)];
    if (!data) throw new Error(`The kernel gave no data for ${name}. ${problems.join(" ")}`);
    return data;
  };
  const values = (name: string): Scalar[] => {
    const { dtype } = tensors[name];
    const { buffer, byteOffset, byteLength } = bytes(name);
    const view = new DataView(buffer, byteOffset, byteLength);
    return Array.from({ length: byteLength / dtype.bytes }, (_, i) => codecOf(dtype).read(view, i * dtype.bytes));
  };
  return { problems, bytes, values };
}
