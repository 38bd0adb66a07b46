// Compiles each AssemblyScript module in simulator/numeric/simd into a TypeScript file that holds its bytes.
// A module that asks whether it has relaxed SIMD is compiled both ways.
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const SOURCES = join(__dirname, "..", "simulator", "numeric", "simd");
const OUTPUT = join(__dirname, "..", "simulator", "numeric", "generated");
const MODULE_SUFFIX = ".module.ts";
const FLAGS = [
  ...["-O3", "--noAssert", "--runtime", "stub", "--enable", "simd,threads"],
  ...["--importMemory", "--sharedMemory", "--noExportMemory", "--initialMemory", "1", "--maximumMemory", "65536"],
];

// The compiler's own declarations would replace Node's globals, so it is imported by a name that tsc does not follow.
const COMPILER: string = "assemblyscript/asc";

interface Compiler {
  main(
    args: string[],
    options: { writeFile(name: string, contents: Uint8Array): void },
  ): Promise<{ error: Error | null; stderr: object }>;
}

export async function buildSimd(): Promise<void> {
  mkdirSync(OUTPUT, { recursive: true });
  const files = readdirSync(SOURCES);
  const newest = Math.max(...files.map((file) => statSync(join(SOURCES, file)).mtimeMs));
  for (const file of files.filter((name) => name.endsWith(MODULE_SUFFIX))) {
    const target = join(OUTPUT, file.replace(MODULE_SUFFIX, ".ts"));
    if (existsSync(target) && statSync(target).mtimeMs > newest) continue;
    const lines = [`export default "${await compile(file)}" as string;\n`];
    if (readFileSync(join(SOURCES, file), "utf8").includes("ASC_FEATURE_RELAXED_SIMD"))
      lines.push(`export const fused = "${await compile(file, "--enable", "relaxed-simd")}" as string;\n`);
    writeFileSync(target, lines.join(""));
  }
}

/** Gives the binary in base 64. */
async function compile(file: string, ...features: string[]): Promise<string> {
  const { main } = (await import(COMPILER)) as Compiler;
  let binary: Uint8Array = new Uint8Array();
  const { error, stderr } = await main([file, "--baseDir", SOURCES, "--outFile", "out.wasm", ...FLAGS, ...features], {
    writeFile: (_name, contents) => void (binary = contents),
  });
  if (error) throw new Error(`${file}: ${stderr.toString()}`);
  // Every module shares one memory, so one module's constants would overwrite another's.
  if (hasDataSection(binary)) throw new Error(`${file} has static data; pass tables in by address instead.`);
  return Buffer.from(binary).toString("base64");
}

function hasDataSection(binary: Uint8Array): boolean {
  const DATA_SECTION = 11;
  for (let at = 8; at < binary.length;) {
    if (binary[at++] === DATA_SECTION) return true;
    let length = 0;
    for (let shift = 0, more = true; more; shift += 7) {
      length |= (binary[at] & 0x7f) << shift;
      more = binary[at++] > 0x7f;
    }
    at += length;
  }
  return false;
}

if (require.main === module) void buildSimd();
