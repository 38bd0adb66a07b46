import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { importCpp } from "../bridge";
import { formatFindings } from "./format/text";
import type { SimulationOptions } from "./options";
import { printLines } from "./report";
import { exitStatusOf, readableFile, UsageError } from "./usage";

interface ImportOptions extends SimulationOptions {
  out: string;
  force?: boolean;
  define?: string[];
  templateArg?: string[];
  tilingKey?: bigint;
}

export async function importKernel(path: string, options: ImportOptions): Promise<number> {
  const { out, force, chip, limit, define = [], templateArg, tilingKey } = options;
  const defines = Object.fromEntries(
    define.map((text) => /^([^=]*)(?:=(.*))?$/s.exec(text)!).map(([, name, value = "1"]) => [name, value]),
  );
  const { text, findings } = await importCpp(readableFile(path), {
    chip,
    limits: limit,
    defines,
    templateArgs: templateArg,
    tilingKey,
  });
  if (text) write(out, text, force);
  printLines([
    ...(findings.length > 0 ? formatFindings(findings) : []),
    text ? `Wrote ${out}` : "Nothing was written.",
  ]);
  return text ? exitStatusOf(findings) : 1;
}

function write(path: string, text: string, force = false): void {
  mkdirSync(dirname(path), { recursive: true });
  try {
    writeFileSync(path, text, { flag: force ? "w" : "wx" });
  } catch (thrown) {
    if ((thrown as NodeJS.ErrnoException).code !== "EEXIST") throw thrown;
    throw new UsageError(`${path} exists; add --force to replace it`);
  }
}
