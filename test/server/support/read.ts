import { readFileSync } from "node:fs";
import { join } from "node:path";
import { analyse, type AnalysisOptions } from "../../../server/analysis/analyse";
import { findChip } from "../../../simulator/chips/chips";
import { DEFAULT_LIMITS } from "../../../simulator/limits";
import { Sources } from "../../../simulator/loader/sources";
import { ROOT, VIRTUAL_FILE, withImports } from "../../support/simulate";

export interface ReadOptions extends AnalysisOptions {
  chip?: string;
  unsaved?: Record<string, string>;
}

export function readFile(file: string, { chip = "Ascend910B1", unsaved = {}, ...options }: ReadOptions = {}) {
  return analyse(file, new Sources(unsaved, DEFAULT_LIMITS), findChip(chip)!, options);
}

/** Imports the names that `source` uses, and GM_ADDR, on its first line. */
export function complete(source: string) {
  return /from\s+["']ascendc["']/.test(source) ? source : withImports(source).replace("{", "{ type GM_ADDR,");
}

/** The static read of source text. */
export function read(source: string, options: ReadOptions = {}) {
  return readFile(VIRTUAL_FILE, { ...options, unsaved: { ...options.unsaved, [VIRTUAL_FILE]: complete(source) } });
}

/**
 * A kernel around `body`, which sees `n` and `flag` from its launch, a queue `q` of two 256 B buffers, a 256 B tensor
 * `ub`, and a GM tensor `gm`; all of halves. `top` goes before the kernel.
 */
export function kernelWith(body: string, top = "") {
  return `
${top}
export const k = kernel.vector((x: GM_ADDR, n: number, flag: boolean) => {
  const pipe = new TPipe();
  const q = new TQue(TPosition.VECIN, 2);
  const buf = new TBuf(TPosition.VECCALC);
  pipe.InitBuffer(q, 2, 256);
  pipe.InitBuffer(buf, 256);
  const ub = buf.Get(half);
  const gm = new GlobalTensor(half);
  gm.SetGlobalBuffer(x.as(half));
${body}
});
`;
}

/** A launch for `kernelWith`. */
export function launchWith(n: number, flag = false, name = `n=${n} ${flag}`) {
  return `launch("${name}", k, () => ({ blockDim: 1, args: [input("x", half, [4096], 1), ${n}, ${flag}] }));\n`;
}

/** The add example without its large launch. */
export const SMALL_ADD = readFileSync(join(ROOT, "examples", "add.asc.ts"), "utf8").replace(/launch\("large".*\n/, "");
