// The findings that only C++ can have, and that need no run.
import { SourceFault } from "../simulator/loader/compiled-module";
import { rulesIgnoredBy } from "../simulator/loader/describe-site";
import type { Sources } from "../simulator/loader/sources";
import { locationOf, type Location } from "../simulator/machine/sites";
import { apiMisuse } from "../simulator/rules/calls/api-misuse";
import type { Finding } from "../simulator/rules/findings";
import { kernelError } from "../simulator/rules/launch/kernel-error";
import { limit } from "../simulator/rules/launch/limit";
import { t } from "../simulator/text";
import { BUILT_IN } from "./preprocess/predefined";
import { spanOf, startOfFile } from "./preprocess/tokens";
import { launchedNames } from "./program/launch-sites";
import { preprocess, type CppProgram } from "./program/load";
import type { KernelBody } from "./translate/kernels";

/** Each message is given once, at the first place that has it. */
export function findingsOf(faults: readonly SourceFault[], path: string, sources: Sources): Finding[] {
  const isIgnored = ignoredRulesAt(sources);
  const findings = faults.map(({ message, location, rule = kernelError }): Finding => {
    const place = location && location.file !== BUILT_IN ? locationOf(location) : startOfFile(path);
    return { rule: rule.id, severity: rule.severity, message, ...place, launches: [], related: [] };
  });
  findings.sort((a, b) => a.file.localeCompare(b.file) || a.line - b.line || a.column - b.column);
  const seen = new Set<string>();
  return findings.filter(
    // A file that is too large cannot be read for comments either.
    (finding) =>
      (finding.rule === limit.id || !isIgnored(finding).includes(finding.rule)) &&
      !seen.has(finding.message) &&
      seen.add(finding.message),
  );
}

/** The rules that comments silence above a place's own line, or above the first line of its statement. */
export function ignoredRulesAt(sources: Sources): (location: Location) => string[] {
  const linesByFile = new Map<string, string[]>();
  return ({ file, line }) => {
    if (!linesByFile.has(file)) {
      const text = file === BUILT_IN ? undefined : sources.read(file);
      linesByFile.set(file, text?.includes("ascendc-ignore") ? text.split(/\r\n|\r|\n/) : []);
    }
    const lines = linesByFile.get(file)!;
    const rules: string[] = [];
    for (let above = Math.min(line - 2, lines.length - 1); above >= 0; above--) {
      const listed = rulesIgnoredBy(lines[above]);
      rules.push(...listed);
      if (listed.length === 0 && /(^|[;{}:]|\*\/)\s*$|^\s*#/.test(lines[above].replace(/\/\/.*/, ""))) break;
    }
    return rules;
  };
}

export function hostFaults(program: CppProgram, kernels: KernelBody[], sources: Sources): SourceFault[] {
  return [...kernels.flatMap(misplacedTiling), ...vanishingLaunches(program, sources)];
}

/** The framework passes inputs, outputs, workspace and tiling by position, whatever the parameters are called. */
function misplacedTiling({ state, described }: KernelBody): SourceFault[] {
  const [tiling, last] = described.slice(-2);
  const read = tiling?.name && state.tilingSources.get(tiling.name);
  const isLaunchedHere = launchedNames(state.program.tokens).some((name) => name.text === state.entry.name);
  if (!read || isLaunchedHere || !/workspace/i.test(last?.name?.text ?? "")) return [];
  const message = t(
    "Tiling data is read from {0}, but the framework passes the workspace there and the tiling last. Declare {1} before {0}.",
    tiling.name!.text,
    last.name!.text,
  );
  return [new SourceFault(message, read.location, apiMisuse)];
}

const DEVICE_MACRO = /^__(CCE_AICORE|NPU_ARCH|NPU_DEVICE|DAV_\w+)__$/;

/** A launch is host code, so one that only the device's pass sees never happens. */
function vanishingLaunches({ tokens, build, preprocessed }: CppProgram, sources: Sources): SourceFault[] {
  const sites = launchedNames(tokens);
  const macros = [...preprocessed.tested].filter((name) => DEVICE_MACRO.test(name));
  if (sites.length === 0 || macros.length === 0) return [];
  let launchedByHost: Set<string>;
  try {
    launchedByHost = new Set(
      launchedNames(preprocess({ ...build, core: "host" }, sources).output).map((name) => name.text),
    );
  } catch (thrown) {
    if (thrown instanceof SourceFault) return [];
    throw thrown;
  }
  return sites
    .filter((name) => !launchedByHost.has(name.text))
    .map((name) => {
      const message = t(
        "This launch of {0} is guarded by a test of {1}, which the host's pass does not define. It is compiled out, so the output is never written. Also accept the case where the macro is undefined.",
        name.text,
        macros.join(", "),
      );
      return new SourceFault(message, spanOf(name), apiMisuse);
    });
}
