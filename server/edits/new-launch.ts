// Writes a first launch for a TypeScript kernel, with an argument for each of its parameters.
import { ALL_TYPES } from "../../simulator/numeric/dtype";
import { t } from "../../simulator/text";
import type { KernelFacts, NamedShape } from "../analysis/analysis";
import { parseUnit } from "../analysis/parse";
import { ScriptEditor, type Replacement } from "./script-editor";

const LENGTH = 256;
const WORKSPACE_BYTES = 16384;

/** The last replacement is the launch itself. `taken` are the names of the file's other launches. */
export function newLaunch(kernel: KernelFacts, text: string, taken: readonly (string | undefined)[]): Replacement[] {
  const editor = new ScriptEditor(parseUnit({ path: kernel.location.file, text }).file);
  const isBuffer = ({ name, shape }: NamedShape): boolean =>
    shape.kind === "api" && /^(GM_ADDR|GlobalPointer)$/.test(shape.name) && !/workspace/i.test(name);
  const output = kernel.parameters.findLast(isBuffer);
  const argument = (parameter: NamedShape): string => {
    const { name, shape } = parameter;
    if (isBuffer(parameter)) {
      const head = `${JSON.stringify(name)}, ${editor.api(elementType(name, text))}, [${LENGTH}]`;
      if (parameter === output) return `${editor.api("output")}(${head})`;
      return `${editor.api("input")}(${head}, ${editor.api("uniform")}(0, 1))`;
    }
    if (shape.kind === "struct")
      return `{ ${shape.fields.map((field) => `${field.name}: ${argument(field)}`).join(", ")} }`;
    if (shape.kind === "number") return /num|cores?$/i.test(name) ? "1" : String(LENGTH);
    if (shape.kind === "boolean") return "false";
    if (shape.kind === "api" && shape.name === "GM_ADDR") return `${editor.api("workspace")}(${WORKSPACE_BYTES})`;
    if (shape.kind === "api" && shape.name === "TCubeTiling") return `new ${editor.api(shape.name)}()`;
    return `undefined as never /* ${name} */`;
  };
  let name = kernel.name;
  for (let copy = 2; taken.includes(name); copy++) name = `${kernel.name} ${copy}`;
  const lines = [
    ...(text.endsWith("\n") ? [""] : ["", ""]),
    `// ${t("The sizes are placeholders. Give each output its expected values to have it compared.")}`,
    `${editor.api("launch")}(${JSON.stringify(name)}, ${kernel.name}, () => ({`,
    "  blockDim: 1,",
    "  args: [",
    ...kernel.parameters.map((parameter) => `    ${argument(parameter)},`),
    "  ],",
    "}));",
    "",
  ];
  editor.insert(text.length, lines.join(editor.newline));
  return editor.replacements;
}

/** The type that the kernel reads the buffer as, or else the first type that it reads any buffer as. */
function elementType(parameter: string, text: string): string {
  const casts = [...text.matchAll(/(\w+)\s*\.as\((?:\w+\.)?(\w+)\)/g)].filter((cast) =>
    ALL_TYPES.some(({ name }) => name === cast[2]),
  );
  return (casts.find((cast) => cast[1] === parameter) ?? casts[0])?.[2] ?? "half";
}
