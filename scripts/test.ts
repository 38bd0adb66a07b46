// `npm test [-- PATH…]`: builds, then runs every test, or those whose path starts with a PATH.
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join, normalize, sep } from "node:path";
import { bin } from "mocha/package.json";
import { buildAll } from "./build";
import { GENERATED, ROOT } from "./support/paths";
import { runMain } from "./support/processes";
import { Tally } from "./support/tally";

/** These take minutes, so they come last. */
const SLOW_FOLDERS = ["install", "editor"];

/** Each folder of test/ runs in a process of its own, so that a crash or a leak in one does not reach the others. */
export function runTests(tally: Tally, prefixes = ["test"]): void {
  const folders = new Map<string, string[]>();
  for (const file of readdirSync(join(ROOT, "test"), { recursive: true, encoding: "utf8" }).sort()) {
    const path = join("test", file);
    if (!/\.test\.tsx?$/.test(path) || !prefixes.some((prefix) => path.startsWith(normalize(prefix)))) continue;
    const [folder] = file.split(sep);
    folders.set(folder, [...(folders.get(folder) ?? []), path]);
  }
  const order = [...folders.keys()].sort((a, b) => SLOW_FOLDERS.indexOf(a) - SLOW_FOLDERS.indexOf(b));
  for (const folder of order) {
    const files = folders.get(folder)!;
    if (SLOW_FOLDERS.includes(folder)) for (const file of files) runWithSecondTry(tally, file);
    else tally.add(`test/${folder}`, ...runMocha(`test/${folder}`, files));
  }
}

/** The editor and the registry have faults of their own, so a failed file gets one more try, which is reported. */
function runWithSecondTry(tally: Tally, file: string): void {
  const [passed, failed] = runMocha(file, [file]);
  if (failed === 0) return tally.add(file, passed, failed);
  tally.remark(`${file} failed at its first try; the count is of the second.`);
  tally.add(file, ...runMocha(`${file}, again`, [file]));
}

function runMocha(name: string, files: string[]): [passed: number, failed: number] {
  console.log(`\n== ${name}`);
  const counts = join(GENERATED, `test-counts-${process.pid}.json`);
  mkdirSync(GENERATED, { recursive: true });
  const mocha = join(ROOT, "node_modules", "mocha", bin.mocha);
  const reporter = join(__dirname, "support", "counting-reporter.ts");
  const { status } = spawnSync(
    process.execPath,
    [mocha, "--reporter", reporter, "--forbid-only", "--forbid-pending", "--exit", ...files],
    { cwd: ROOT, stdio: "inherit", env: { ...process.env, ASCENDC_TEST_COUNTS: counts } },
  );
  const { passed = 0, failed = 0 } = existsSync(counts) ? JSON.parse(readFileSync(counts, "utf8")) : {};
  rmSync(counts, { force: true });
  // A run that crashed, or ended before its report, has failed even if no test did.
  return [passed, status === 0 && passed > 0 ? failed : Math.max(1, failed)];
}

if (require.main === module) {
  runMain(async () => {
    const prefixes = process.argv.slice(2);
    const tally = new Tally();
    await buildAll();
    runTests(tally, prefixes.length > 0 ? prefixes : undefined);
    tally.finish();
  });
}
