// Wraps a few API calls in a kernel that loads tensors into UB before them, and stores tensors after them.
import { simulate, type Options } from "./simulate";

/** A data type, and the values to load, or else a length for a tensor that starts unwritten. */
export type Tensors = Record<string, [dtype: string, content: number[] | number]>;

const SLOT_BYTES = 16_384;

export function onChipSource(tensors: Tensors, body: string, results: Record<string, number>) {
  const entries = Object.entries(tensors);
  const loaded = entries.filter(([, [, content]]) => Array.isArray(content));
  const lengthOf = (name: string) => (Array.isArray(tensors[name][1]) ? tensors[name][1].length : tensors[name][1]);
  const global = (name: string, pointer: string) =>
    `const ${pointer}Gm = new GlobalTensor(${tensors[name][0]}); ${pointer}Gm.SetGlobalBuffer(${pointer}.as(${tensors[name][0]}));`;
  const bytes = (name: string, count: number) => `{ blockLen: ${count} * sizeof(${tensors[name][0]}) }`;
  const stored = Object.entries(results);
  const parameters = [...loaded.map(([name]) => `${name}In`), ...stored.map(([name]) => `${name}Out`)];
  const args = [
    ...loaded.map(([name, [dtype, values]]) => `input("${name} in", ${dtype}, [${lengthOf(name)}], [${values}])`),
    ...stored.map(([name, count]) => `output("${name}", ${tensors[name][0]}, [${count}])`),
  ];
  return [
    `const k = kernel.vector((${parameters}) => {`,
    entries
      .map(
        ([name, [dtype]], i) =>
          `const ${name} = new LocalTensor(${dtype}, TPosition.VECCALC, ${i * SLOT_BYTES}, ${lengthOf(name)});`,
      )
      .join(" "),
    loaded
      .map(
        ([name]) => `${global(name, `${name}In`)} DataCopyPad(${name}, ${name}InGm, ${bytes(name, lengthOf(name))});`,
      )
      .join(" "),
    `PipeBarrier(PIPE_ALL);\n${body}\nPipeBarrier(PIPE_ALL);`,
    stored
      .map(
        ([name, count]) => `${global(name, `${name}Out`)} DataCopyPad(${name}OutGm, ${name}, ${bytes(name, count)});`,
      )
      .join(" "),
    `}); launch("l", k, () => ({ blockDim: 1, args: [${args}] }));`,
  ].join("\n");
}

export function runOnChip(tensors: Tensors, body: string, results: Record<string, number> = {}, options?: Options) {
  return simulate(onChipSource(tensors, body, results), options);
}

export function rulesOf({ problems }: ReturnType<typeof simulate>) {
  return problems.map(({ rule }) => rule);
}

export function range(length: number, valueAt: (index: number) => number = (index) => index) {
  return Array.from({ length }, (_, index) => valueAt(index));
}
