// Steps a kernel with the editor's own JavaScript debugger, through `ascendc debug`.
import { dirname, join } from "node:path";
import * as vscode from "vscode";
import type { LaunchItem, LaunchReference } from "../../server/protocol/runs";
import type { Server } from "../server";
import { checkTrust } from "./trust";

const PATIENCE_MILLISECONDS = 60_000;

export async function debugLaunch(
  context: vscode.ExtensionContext,
  server: Server,
  { uri, name }: LaunchReference,
): Promise<void> {
  if (!checkTrust()) return;
  const launches = await server.request("ascendc/listLaunches", { uri });
  const core = await askForCore(launches.find((launch) => launch.name === name)?.kernel);
  if (core === undefined) return;

  const file = vscode.Uri.parse(uri);
  const settings = vscode.workspace.getConfiguration("ascendc");
  const limits = Object.entries(settings.get<object>("limits") ?? {});
  const dist = context.asAbsolutePath("dist");
  await vscode.debug.startDebugging(vscode.workspace.getWorkspaceFolder(file), {
    type: "node",
    request: "launch",
    name: vscode.l10n.t("{0}, core {1}", name, core),
    program: join(dist, "cli.js"),
    args: [
      ...["debug", file.fsPath, `--launch=${name}`, `--core=${core}`],
      ...limits.map(([limit, value]) => `--limit=${limit}=${value}`),
    ],
    cwd: dirname(file.fsPath),
    // The editor's own Node, so that none need be installed. Electron may ignore NODE_OPTIONS, through which the
    // debugger usually attaches, so it attaches by a port.
    runtimeExecutable: process.execPath,
    env: { ELECTRON_RUN_AS_NODE: "1", ASCENDC_DEFAULT_CHIP: settings.get("chip") },
    attachSimplePort: 0,
    console: "internalConsole",
    outputCapture: "std",
    skipFiles: ["<node_internals>/**", `${dist.replaceAll("\\", "/")}/**`],
    // Kernels are compiled in memory with inline source maps, so there is nothing to search for on disk.
    pauseForSourceMap: true,
    outFiles: [],
    resolveSourceMapLocations: null,
    // By default a busy machine runs past a breakpoint that is not bound within a second.
    timeout: PATIENCE_MILLISECONDS,
    timeouts: { sourceMapMinPause: PATIENCE_MILLISECONDS },
    showAsyncStacks: false,
    // Later versions of the debugger call this method by themselves.
    customPropertiesGenerator: 'function () { return this[Symbol.for("debug.properties")]?.() ?? this; }',
  });
}

async function askForCore(kernel: LaunchItem["kernel"]): Promise<string | undefined> {
  const isMix = kernel?.kind === "mix";
  if (kernel?.blockDim === 1 && !isMix) return "0";
  const prompt = isMix
    ? vscode.l10n.t('A cube core such as "cube0", or a vector core such as "vector1".')
    : kernel
      ? vscode.l10n.t("A block index from 0 to {0}.", kernel.blockDim - 1)
      : vscode.l10n.t("A block index, from 0.");
  const isValid = (text: string): boolean => {
    const [, side, index] = /^(cube|vector)?(\d+)$/.exec(text.trim()) ?? [];
    if (!kernel) return index !== undefined;
    // A MIX kernel has up to two vector cores in each block.
    return (isMix || !side) && Number(index) < kernel.blockDim * (isMix && side !== "cube" ? 2 : 1);
  };
  const core = await vscode.window.showInputBox({
    title: vscode.l10n.t("The core on which breakpoints stop"),
    value: isMix ? "vector0" : "0",
    prompt,
    validateInput: (text) => (isValid(text) ? undefined : prompt),
  });
  return core?.trim();
}
