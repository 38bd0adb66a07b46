import { readdirSync } from "node:fs";
import { resolve } from "node:path";
import { ROOT } from "../../support/simulate";

/** By path within the folder. */
function filesIn(folder: string, suffix: string) {
  const names = readdirSync(resolve(ROOT, folder), { recursive: true, encoding: "utf8" });
  return new Map(
    names
      .filter((name) => name.endsWith(suffix))
      .sort()
      .map((name) => [name, resolve(ROOT, folder, name)]),
  );
}

export const EXAMPLES = filesIn("examples", ".asc.ts");
export const CORRECTED_PITFALLS = filesIn("test/rules/fixtures/pitfalls", ".corrected.asc.ts");
/** The modules that examples share. */
export const HELPERS = new Map([...filesIn("examples", ".ts")].filter(([name]) => !EXAMPLES.has(name)));
