import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";

/** One export of "ascendc", or one method of an exported class, as "Class.Method". */
export interface ApiEntry {
  name: string;
  kind: "function" | "class" | "method" | "enum" | "type" | "constant";
  /** The folder that defines it, such as "vector". */
  area: string;
  help: string;
  /** Overloads, or else the members of an enum or a struct. */
  signatures: string[];
}

let entries: ReadonlyMap<string, ApiEntry> | undefined;

/** The build writes it beside the bundles; code that runs from source finds it in dist/. */
export function apiReference(): ReadonlyMap<string, ApiEntry> {
  if (entries) return entries;
  const path = [__dirname, join(__dirname, "..", "..", "dist")]
    .map((folder) => join(folder, "api-reference.json"))
    .find(existsSync);
  if (!path) throw new Error("api-reference.json is missing; run the build.");
  const list = JSON.parse(readFileSync(path, "utf8")) as ApiEntry[];
  return (entries = new Map(list.map((entry) => [entry.name, entry])));
}
