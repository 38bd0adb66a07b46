import { runningCore } from "../../machine/core";
import { cursor } from "../../machine/sites";

/** Adds to the launch's printed text. Outside a kernel there is no launch to show it with, so it goes to stderr. */
export function printText(text: () => string): void {
  const core = runningCore();
  if (!core) process.stderr.write(text());
  else if (!core.isStatic && !core.isReplaying)
    core.launch.prints.add({ core: core.label, site: cursor.site, text: text() });
}
