// `npm run ci`: every check that a change must pass. It goes on after a failure, and ends with the total.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { buildAll } from "./build";
import { ROOT } from "./support/paths";
import { npm, runMain } from "./support/processes";
import { Tally } from "./support/tally";
import { runTests } from "./test";

/** The values from the vendor's manual are not ours to publish, so they lie beside the checkout, if anywhere. */
const MANUAL_VALUES = join(ROOT, "..", "shared", "data", "vectors.json");

runMain(async () => {
  const tally = new Tally();
  const script = (name: string, ...args: string[]): Promise<void> =>
    tally.check(name, () => npm(["run", "--silent", name, "--", ...args]));
  await tally.check("build", buildAll);
  await script("lint");
  await script("typecheck");
  runTests(tally);
  if (existsSync(MANUAL_VALUES)) await script("conformance", MANUAL_VALUES);
  else console.log(`\nConformance was not run: there is no ${MANUAL_VALUES}.`);
  tally.finish();
});
