// Writes the grammar that colours the API's names, from the exports of "ascendc" themselves.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as api from "../simulator/ascendc";
import { ALL_TYPES } from "../simulator/numeric/dtype";
import { ROOT } from "./support/paths";

type Kind = "keyword" | "type" | "class" | "function" | "enum" | "constant";

const KEYWORDS = ["kernel", "launch", "sweep"];

/** Not a member of something else, and not being declared. */
const FREE = String.raw`(?<![\w$.#])(?<!const |let |var |function |class |type |interface |private |public |protected |readonly |static )`;
/** A method definition at the start of its line, such as `Copy(count: number): void {`. */
const NOT_A_METHOD = String.raw`(?!\([^()]*\)\s*[:{])`;
/** A key, a parameter or the target of an assignment. */
const NOT_A_KEY = String.raw`(?!\s*(?:\??:|=(?!=)))`;

function kindOf(name: string, value: unknown): Kind {
  if (KEYWORDS.includes(name)) return "keyword";
  if (ALL_TYPES.some((type) => type === value)) return "type";
  if (typeof value === "function") return /^class\b/.test(String(value)) ? "class" : "function";
  const members = Object.entries(value ?? {});
  const isEnum = members.some(([key, member]) => (value as Record<string, unknown>)[String(member)] === key);
  return isEnum ? "enum" : "constant";
}

export function namesGrammar(): object {
  const anyOf = (kind: Kind): string =>
    `(${Object.entries(api)
      .flatMap(([name, value]) => (kindOf(name, value) === kind ? name : []))
      .join("|")})\\b`;
  return {
    scopeName: "ascendc.names",
    injectionSelector: "L:meta.kernel-file.ascendc -meta.import -comment -string, L:source.ascendc -comment -string",
    patterns: [
      {
        name: "keyword.control.ascendc",
        match: String.raw`${FREE}${anyOf("keyword")}(?=\.(?:vector|cube|mix)\b|\()${NOT_A_METHOD}`,
      },
      { name: "storage.type.ascendc", match: FREE + anyOf("type") + NOT_A_KEY },
      { name: "support.class.ascendc", match: FREE + anyOf("class") + NOT_A_KEY },
      { name: "support.function.ascendc", match: String.raw`${FREE}${anyOf("function")}(?=\()${NOT_A_METHOD}` },
      {
        match: String.raw`${FREE}${anyOf("enum")}(\.|::)(\w+)`,
        captures: {
          1: { name: "support.type.ascendc" },
          2: { name: "punctuation.accessor.ascendc" },
          3: { name: "constant.language.ascendc" },
        },
      },
      { name: "constant.language.ascendc", match: FREE + anyOf("constant") + NOT_A_KEY },
    ],
  };
}

if (require.main === module) {
  const folder = join(ROOT, "syntaxes", "generated");
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "names.tmLanguage.json"), JSON.stringify(namesGrammar(), null, 2));
}
