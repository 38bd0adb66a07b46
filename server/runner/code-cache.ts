// Parsing the bundles is half of a short run, so the build keeps V8's bytecode beside them. V8 turns down a cache that
// another version or other flags made, and then compiles the text as usual.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { Script } from "node:vm";

export const CACHE_SUFFIX = ".cache";
/** With this variable set, a process writes the caches of all that it has loaded when it exits. */
export const WRITE_CACHES = "ASCENDC_WRITE_CODE_CACHES";

const loaded = new Map<string, { exports: unknown }>();

/** `require` for a bundle, and for the bundles beside it that it requires. */
export function requireCached(path: string): unknown {
  const known = loaded.get(path);
  if (known) return known.exports;
  const [folder, cache, module] = [dirname(path), path + CACHE_SUFFIX, { exports: {} }];
  loaded.set(path, module);
  const script = new Script(
    `(function (exports, require, module, __filename, __dirname) {${readFileSync(path, "utf8")}\n})`,
    {
      filename: path,
      cachedData: existsSync(cache) ? readFileSync(cache) : undefined,
    },
  );
  if (process.env[WRITE_CACHES]) process.on("exit", () => writeFileSync(cache, script.createCachedData()));
  const requireOther = createRequire(path);
  const resolve = (name: string): unknown =>
    name.startsWith("./") ? requireCached(join(folder, name)) : requireOther(name);
  script.runInThisContext().call(module.exports, module.exports, resolve, module, path, folder);
  return module.exports;
}
