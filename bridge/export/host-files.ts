// The host program that repeats one launch, its data files and its CMake file.
import type { PlainArgument, PlainBuffer, PlainLaunch } from "../../simulator/launch/materialise";
import { chipNamed } from "../../simulator/launch/plan";
import { HOST_SUPPORT } from "./host-support";
import type { TranslatedKernel } from "./kernel";
import type { Type } from "./model";
import { literal, stored } from "./numbers";
import { commentLines, fileText, identifier, indented, stringLiteral } from "./text";

/** What the vendor's GetLibApiWorkSpaceSize gives on the chips that have MIX kernels. */
const SYSTEM_WORKSPACE_BYTES = 16 * 1024 * 1024;

const HOST_TYPES: Record<string, string> = { half: "host::Half", bfloat16_t: "host::Bfloat16", int4b_t: "uint8_t" };

/** Gives names that differ even where a file system ignores case. */
function distinctNames(taken: string[] = []): (wanted: string) => string {
  const used = new Set(taken.map((name) => name.toLowerCase()));
  return (wanted) => {
    let name = wanted;
    for (let count = 2; used.has(name.toLowerCase()); count++) name = `${wanted}${count}`;
    used.add(name.toLowerCase());
    return name;
  };
}

/** Windows keeps these names for devices, whatever their extension. */
const DEVICE_NAMES = ["con", "prn", "aux", "nul", ...[..."123456789"].flatMap((n) => [`com${n}`, `lpt${n}`])];

export function hostFiles(kernel: TranslatedKernel, launch: PlainLaunch): Map<string, string | Uint8Array> {
  const { scope, parameters } = kernel;
  const files = new Map<string, string | Uint8Array>();
  const stemFor = distinctNames(DEVICE_NAMES);
  const variableFor = distinctNames([scope.name, "stream", "passed", "blockDim"]);
  const [setUp, checks, frees]: string[][] = [[], [], []];
  const allocate = (name: string, source: string): string => {
    const variable = variableFor(`${name}Device`);
    setUp.push(`uint8_t* ${variable} = ${source};`);
    frees.push(checked("aclrtFree", variable));
    return variable;
  };
  const pointers = launch.buffers.map((buffer) => {
    const { name, role, bytes, initial, golden } = buffer;
    const stem = stemFor(identifier(name.replace(/[^\w]+/g, "_").slice(0, 64)));
    if (initial) files.set(`input/${stem}.bin`, initial);
    if (golden) files.set(`golden/${stem}.bin`, golden);
    const variable = allocate(
      stem,
      initial ? `host::Upload("input/${stem}.bin", ${bytes})` : `host::Allocate(${bytes})`,
    );
    if (role === "output" || role === "inout") checks.push(outputCheck(buffer, variable, stem));
    return variable;
  });
  const args = parameters.map(({ name, type, value }) => {
    if (!value) return allocate(name, `host::Allocate(${SYSTEM_WORKSPACE_BYTES})`);
    if (value.kind === "buffer") return pointers[value.index];
    const variable = variableFor(name);
    if (value.kind === "scalar") setUp.push(`const ${type.cpp} ${variable} = ${scalarCode(value.value, type)};`);
    else setUp.push("", `${type.cpp} ${variable}{};`, ...assignments(kernel, variable, value, type), "");
    return variable;
  });
  const isCompared = launch.buffers.some(({ golden }) => golden);
  const main = [
    [
      checked("aclInit", "nullptr"),
      checked("aclrtSetDevice", "0"),
      "aclrtStream stream = nullptr;",
      checked("aclrtCreateStream", "&stream"),
    ],
    setUp,
    [
      `const uint32_t blockDim = ${launch.blockDim};`,
      `${scope.name}<<<blockDim, nullptr, stream>>>(${args.join(", ")});`,
      checked("aclrtSynchronizeStream", "stream"),
    ],
    ["bool passed = true;", ...checks],
    [...frees, checked("aclrtDestroyStream", "stream"), checked("aclrtResetDevice", "0"), checked("aclFinalize", "")],
    [`std::puts(passed ? "${isCompared ? "passed" : "nothing was compared"}" : "failed");`, "return passed ? 0 : 1;"],
  ];
  const top = [
    ...commentLines(
      ` Runs the launch ${stringLiteral(launch.name)}, which was made for ${launch.chip}. Start it in the build folder.`,
    ),
    '#include "host_support.h"',
    `#include "${scope.name}.asc"`,
  ];
  const lines = indented(main.flatMap((group, index) => (index === 0 ? group : ["", ...group])));
  files.set("main.asc", fileText([top, ["int main()", "{", ...lines, "}"]]));
  files.set("host_support.h", HOST_SUPPORT);
  const folders = ["input", "golden"].filter((folder) =>
    [...files.keys()].some((name) => name.startsWith(`${folder}/`)),
  );
  return files.set("CMakeLists.txt", cmakeFile(scope.name, launch, folders));
}

function checked(name: string, args: string): string {
  return `host::Check(${name}(${args}), "${name}");`;
}

function outputCheck({ dtype, bytes, golden, rtol, atol }: PlainBuffer, variable: string, stem: string): string {
  const download = `host::Download(${variable}, ${bytes}, "output/${stem}.bin")`;
  if (!golden) return `${download};`;
  const limits = [rtol, atol].map((limit) => (Number.isFinite(limit) ? limit : "INFINITY")).join(", ");
  return `passed &= host::Matches<${HOST_TYPES[dtype] ?? dtype}>(${download}, "golden/${stem}.bin", ${limits});`;
}

function scalarCode(value: number | bigint | boolean, type: Type | undefined): string {
  return type ? stored(literal(value), type).code : literal(value).code;
}

/** `type` is absent inside one of the API's tiling classes. */
function assignments(kernel: TranslatedKernel, target: string, value: PlainArgument, type: Type | undefined): string[] {
  if (value.kind === "scalar") return [`${target} = ${scalarCode(value.value, type)};`];
  if (value.kind === "list") {
    const itemType = type?.kind === "array" ? type.items.type : undefined;
    return value.items.flatMap((item, index) => assignments(kernel, `${target}[${index}]`, item, itemType));
  }
  return (value.kind === "object" ? value.fields : []).flatMap(([name, field]) =>
    type?.kind === "record"
      ? assignments(kernel, `${target}.${kernel.cx.localName(name)}`, field, type.scope.slots.get(name)?.type)
      : assignments(kernel, `${target}.${identifier(name)}`, field, undefined),
  );
}

function cmakeFile(name: string, { chip, autoSync }: PlainLaunch, folders: string[]): string {
  const options = ["--npu-arch=${CMAKE_ASC_ARCHITECTURES}", ...(autoSync ? [] : ["--cce-auto-sync=off"])];
  return fileText([
    ["cmake_minimum_required(VERSION 3.16)"],
    [
      `set(CMAKE_ASC_ARCHITECTURES "dav-${chipNamed(chip).npuArch}" CACHE STRING "The core of ${chip}")`,
      "find_package(ASC REQUIRED)",
      `project(${name} LANGUAGES ASC CXX)`,
    ],
    [
      "add_executable(demo main.asc)",
      "target_link_libraries(demo PRIVATE m)",
      ...options.map((option) => `target_compile_options(demo PRIVATE $<$<COMPILE_LANGUAGE:ASC>:${option}>)`),
    ],
    [
      "# The program reads and writes its data in the folder where it is started.",
      ...folders.map((folder) => `file(COPY ${folder} DESTINATION "\${CMAKE_CURRENT_BINARY_DIR}")`),
      'file(MAKE_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/output")',
    ],
  ]);
}
