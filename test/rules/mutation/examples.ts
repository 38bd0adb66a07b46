import { readdirSync } from "node:fs";
import { resolve } from "node:path";
import { ROOT } from "../../support/simulate";

const FOLDER = resolve(ROOT, "examples");

/** By path within the folder. */
export const EXAMPLES = new Map(
  readdirSync(FOLDER, { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".asc.ts"))
    .sort()
    .map((name) => [name, resolve(FOLDER, name)]),
);
