import type { CodeLens, Command } from "vscode-languageserver";
import type { Location } from "../../../simulator/machine/sites";
import { memoryMaps } from "../../../simulator/profile/memory-map";
import { t } from "../../../simulator/text";
import type { KernelFacts, MemoryUse } from "../../analysis/analysis";
import type { LensCommand, LensCommands } from "../../protocol/runs";
import type { KnownLaunch } from "../../workspace/checked-file";
import { isKernelScript } from "../../workspace/launch-files";
import { pathOf, rangeOf, type Session } from "../session";
import { describeMemory, describeReport, SEPARATOR } from "../wording";

export function registerCodeLenses(session: Session): void {
  const { connection, workspace } = session;
  connection.onCodeLens(({ textDocument }) =>
    workspace.settings.codeLens ? lensesOf(pathOf(textDocument.uri), session) : [],
  );
  workspace.onChange(() => {
    if (session.capabilities.workspace?.codeLens?.refreshSupport)
      connection.sendRequest("workspace/codeLens/refresh").catch(() => undefined);
  });
}

function lensesOf(path: string, session: Session): CodeLens[] {
  const { workspace } = session;
  const launches = workspace.launchesThrough(path);
  const followed = workspace.followedAmong(launches);
  const hasChoice = launches.filter(({ kind }) => kind === "launch").length > 1;
  const kernels = workspace.through(path).flatMap(({ analysis }) => analysis?.kernels ?? []);
  return [
    ...byPlace(kernels, path).flatMap((same) => lensesAt(same[0].location, kernelCommands(same, launches, session))),
    ...byPlace(launches, path).flatMap((same) => {
      const choice = !hasChoice ? undefined : same.includes(followed!) ? "followed" : "other";
      return lensesAt(same[0].location, launchCommands(same, choice, session));
    }),
  ];
}

/** One call can define several kernels or launches, in a loop or a helper. */
function byPlace<Item extends { location: Location }>(items: readonly Item[], path: string): Item[][] {
  const groups = new Map<string, Item[]>();
  for (const item of items.filter(({ location }) => location.file === path)) {
    const key = `${item.location.line} ${item.location.column}`;
    groups.set(key, [...(groups.get(key) ?? []), item]);
  }
  return [...groups.values()];
}

function lensesAt(location: Location, commands: readonly Command[]): CodeLens[] {
  const { start } = rangeOf(location);
  // Editors draw $(name) as an icon, and a launch's name may hold anything.
  return commands.map((command) => ({
    range: { start, end: start },
    command: { ...command, title: command.title.replace(/\s+/g, " ").replaceAll("$(", "$\u200b(") },
  }));
}

function action<Id extends LensCommand>(title: string, command: Id, argument: LensCommands[Id]): Command {
  return { title, command, arguments: [argument] };
}

function label(title: string): Command {
  return { title, command: "" };
}

function kernelCommands(same: KernelFacts[], all: KnownLaunch[], session: Session): Command[] {
  const [kernel] = same;
  const { file } = kernel.location;
  const own = all.filter((launch) => launch.kernel?.file === file && launch.kernel.name === kernel.name);
  // A launch whose kernel is not known yet may well be this one's.
  const launches = own.length > 0 ? own : all.filter((launch) => !launch.kernel);
  const followed = session.workspace.followedAmong(launches);
  const budget = budgetOf(same, followed).map(describeMemory).join(SEPARATOR);
  const memory = budget ? [label(budget)] : [];
  if (followed) {
    const runnable = launches.filter((launch) => launch.kind === "launch" && launch.file === followed.file);
    return [runCommand(runnable, session), ...verdictCommands(followed, runnable.length > 1, session), ...memory];
  }
  if (!kernel.name) return memory;
  const title = isKernelScript(file) ? t("Insert a launch") : t("Write a launch file");
  return [action(title, "ascendc.lens.insertLaunch", { uri: session.uriOf(file), kernel: kernel.name }), ...memory];
}

function budgetOf(same: KernelFacts[], launch: KnownLaunch | undefined): MemoryUse[] {
  const maps = launch?.report ? memoryMaps(launch.report) : [];
  if (maps.length === 0) {
    const agree = same.every(({ memory }) => JSON.stringify(memory) === JSON.stringify(same[0].memory));
    return agree ? same[0].memory.filter(({ bytes }) => bytes > 0) : [];
  }
  // Both kinds of core of a MIX kernel may reserve the same memory.
  const fullest = new Map(maps.sort((a, b) => a.used - b.used).map((map) => [map.memory, map]));
  const uses = [...fullest.values()].sort((a, b) => a.memory - b.memory);
  return uses.map(({ memory, used, capacity }) => ({
    memory,
    bytes: used,
    capacity,
    isExact: !!launch!.report!.profile,
  }));
}

function runCommand(launches: KnownLaunch[], session: Session): Command {
  const names = launches.flatMap(({ name }) => name ?? []);
  const selection = {
    uri: session.uriOf(launches[0].file),
    names: names.length === launches.length ? names : undefined,
  };
  return action(t("Run kernel"), "ascendc.lens.run", selection);
}

function verdictCommands({ file, report }: KnownLaunch, isNamed: boolean, session: Session): Command[] {
  if (!report) return [];
  const { store } = session.workspace;
  const { name } = report;
  const verdict = describeReport(report, store.baselineFor(report)?.report);
  const title = isNamed ? `${name}: ${verdict}` : verdict;
  const hasProfile = session.hasClientCommands && store.latest("run", file, name)?.freshness === "current";
  const command = hasProfile
    ? action(title, "ascendc.lens.showProfile", { uri: session.uriOf(file), name })
    : label(title);
  return [{ ...command, tooltip: report.reason }];
}

const MAX_SWEEP_LENSES = 4;

function launchCommands(same: KnownLaunch[], choice: "followed" | "other" | undefined, session: Session): Command[] {
  const uri = session.uriOf(same[0].file);
  const launches = same.filter(({ file }) => file === same[0].file);
  if (launches[0].kind === "sweep") {
    const names = launches.flatMap(({ name }) => name ?? []).slice(0, MAX_SWEEP_LENSES);
    return names.map((name) =>
      action(names.length > 1 ? t('Sweep "{0}"', name) : t("Sweep"), "ascendc.lens.sweep", { uri, name }),
    );
  }
  const chosen = session.workspace.followedAmong(launches)!;
  // One failure among a loop's launches must not hide behind another's verdict.
  const shown = launches.find(({ report }) => report?.status === "failed") ?? chosen;
  const commands = [runCommand(launches, session)];
  if (chosen.name === undefined) return commands;
  const reference = { uri, name: chosen.name };
  if (session.hasClientCommands) commands.push(action(t("Debug"), "ascendc.lens.debug", reference));
  commands.push(...verdictCommands(shown, launches.length > 1, session));
  if (choice && chosen.report?.profile && session.workspace.settings.inlayHints) {
    commands.push(
      choice === "other" ? action(t("Show hints"), "ascendc.lens.follow", reference) : label(t("hints shown")),
    );
  }
  return commands;
}
