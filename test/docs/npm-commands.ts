import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import manifest from "../../package.json";
import { ROOT } from "../support/simulate";

const SCRIPTS: Record<string, string> = manifest.scripts;

/**
 * Checks that the script exists, with every file that it or the command names. test/install runs those that a user
 * needs; the others take minutes or rewrite the source.
 */
export function assertNpmCommand([, verb, ...rest]: string[]) {
  if (verb === "pack") return;
  const name = verb === "run" ? rest[0] : verb;
  assert.ok(Object.hasOwn(SCRIPTS, name), `there is no npm script "${name}"`);
  const paths = [...SCRIPTS[name].split(" "), ...rest].filter((word) => word.includes("/"));
  assert.deepEqual(
    paths.filter((path) => !existsSync(join(ROOT, path))),
    [],
    `npm ${verb} ${rest.join(" ")}`,
  );
}
