// Writes a first launch for a C++ kernel: every parameter and tiling field is there, with a value to replace.
import { basename } from "node:path";
import { ASSUMED_TYPE, isBuildMacro, withTypeMacros } from "../../bridge/defines";
import { knownFields } from "../../bridge/translate/classes";
import { importStatement, indent, isReserved } from "../../bridge/translate/output";
import type { KernelBody } from "../../bridge/translate/kernels";
import { isTypeParameter, parameterName } from "../../bridge/translate/templates";
import { describeArgument, dtypeNamed, isArithmetic, type CType } from "../../bridge/translate/types";
import { loadPrograms, translate } from "../../bridge/translation";
import type { Chip } from "../../simulator/chips/chips";
import { SourceFault } from "../../simulator/loader/compiled-module";
import type { Sources } from "../../simulator/loader/sources";
import { t } from "../../simulator/text";

const BLOCK_DIM = 8;
const LENGTH = 16_384;

/** `k.asc.ts` would hide `k.asc` from TypeScript, so the file is always `k.launch.asc.ts`. */
export function launchFileFor(
  path: string,
  kernelName: string,
  sources: Sources,
  chip: Chip,
): { path: string; text: string } {
  const programs = loadPrograms({ path, chip, defines: {} }, sources);
  const entry = programs.flatMap(({ kernels }) => kernels).find(({ name }) => name === kernelName);
  if (!entry) throw new SourceFault(t("{0} has no kernel named {1}.", basename(path), kernelName));
  const macros = new Set(
    programs[0].preprocessed.undefinedValues
      .filter(isBuildMacro)
      .map(({ text }) => text)
      .filter((name) => !name.includes("DTYPE_") && name !== "TILING_KEY_VAR"),
  );
  const attempt = (templateArgs?: string[]): KernelBody => {
    const stated = Object.fromEntries([...macros].map((name) => [name, "1"]));
    const defines = withTypeMacros({ path, chip, defines: stated }, sources, () => ASSUMED_TYPE);
    const [body] = translate({ purpose: "import", path, chip, defines, kernelName, templateArgs }, sources).kernels;
    const known = macros.size;
    for (const name of body.state.undefinedMacros) macros.add(name);
    return macros.size > known ? attempt(templateArgs) : body;
  };
  let kernel = attempt();
  const assumed = kernel.templateArgs.map(describeArgument);
  const template = assumed.length === 0 || kernel.state.assumesTemplate ? (entry.template ?? []) : [];
  const chosen = template.map(
    (parameter, index) =>
      assumed[index] ?? (isTypeParameter(parameter) ? "half" : parameter.get("type")?.text === "bool" ? "false" : "1"),
  );
  if (template.length > assumed.length) kernel = attempt(chosen);
  const templateArgs = chosen.map((text) =>
    dtypeNamed(text) || /^(-?\d{1,15}|false)$/.test(text) ? text : JSON.stringify(text),
  );

  const imports = ["launch", ...chosen.filter(dtypeNamed)];
  const use = (name: string): string => (imports.push(name), name);
  const settings = [
    `blockDim: ${BLOCK_DIM},`,
    ...(template.length > 0
      ? [`templateArgs: [${templateArgs.join(", ")}], // ${template.map(parameterName).join(", ")}`]
      : []),
    ...(macros.size > 0 ? [`defines: { ${[...macros].map((name) => `${name}: 1`).join(", ")} },`] : []),
    ...kernel.state.tilingKeys
      .slice(0, 1)
      .map(
        (key) =>
          `tilingKey: ${key}${Number.isSafeInteger(Number(key)) ? "" : "n"}, // ${kernel.state.tilingKeys.join(", ")}`,
      ),
    "args: [",
    ...indent(argumentLines(kernel, use)),
    "],",
  ];
  const local = isReserved(kernelName) || imports.includes(kernelName) ? `${kernelName}Kernel` : kernelName;
  const lines = [
    `// ${t("The sizes and values here are placeholders. Give each output what it should be as a fourth argument.")}`,
    importStatement(imports),
    `import { ${local === kernelName ? local : `${kernelName} as ${local}`} } from ${JSON.stringify(`./${basename(path)}`)};`,
    "",
    `const length = ${LENGTH};`,
    "",
    `launch(${JSON.stringify(kernelName)}, ${local}, () => ({`,
    ...indent(settings),
    "}));",
    "",
  ];
  return { path: path.replace(/\.\w+$/, ".launch.asc.ts"), text: lines.join("\n") };
}

function argumentLines(kernel: KernelBody, use: (name: string) => string): string[] {
  const { described, state } = kernel;
  const names = described.map(({ name }, index) => name?.text ?? `argument${index}`);
  const buffers = names.filter(
    (name, index) =>
      described[index].declared.type.kind === "gm" && !described[index].tiling && !/workspace|tiling/i.test(name),
  );
  const named = buffers.filter((name) => /out|dst|result/i.test(name));
  const outputs = named.length > 0 ? named : buffers.slice(-1);
  return described.map(({ name: node, declared: { type }, tiling }, index) => {
    const name = names[index];
    if (tiling || type.kind !== "gm") return `${placeholder(kernel, tiling ?? type, name, use)}, // ${name}`;
    if (!buffers.includes(name))
      return /tiling/i.test(name) ? `{}, // ${name}` : `${use("workspace")}(16 * 1024 * 1024),`;
    const element = state.elementTypes.get(node!) ?? type.to;
    const head = `${JSON.stringify(name)}, ${use(element.kind === "int" || element.kind === "float" ? element.name : "uint8_t")}, [length]`;
    return outputs.includes(name)
      ? `${use("output")}(${head}),`
      : `${use("input")}(${head}, ${element.kind === "float" ? `${use("uniform")}(-1, 1)` : "0"}),`;
  });
}

function placeholder(kernel: KernelBody, type: CType, name: string, use: (name: string) => string): string {
  const object = (fields: [string, CType][]): string =>
    [
      "{",
      ...indent(fields.map(([field, fieldType]) => `${field}: ${placeholder(kernel, fieldType, field, use)},`)),
      "}",
    ].join("\n");
  if (type.kind === "class")
    return object(knownFields(kernel.cx, type.instance).map(({ spelled, declared }) => [spelled, declared.type]));
  if (type.kind === "open") return object([...kernel.state.openFields].map((field) => [field, { kind: "unknown" }]));
  if (type.kind === "array")
    return type.length! > 8
      ? `Array.from({ length: ${type.length} }, () => (${placeholder(kernel, type.of, "", use)}))`
      : `[${Array.from({ length: type.length ?? 0 }, () => placeholder(kernel, type.of, "", use)).join(", ")}]`;
  if (type.kind === "api") return `new ${use(type.name)}()`;
  if (type.kind === "bool") return "false";
  if (!isArithmetic(type)) return "{}";
  return /^(total\w*|length|size|count|n)$/i.test(name) ? "length" : /^tile(Num|Count)$/i.test(name) ? "8" : "1";
}
