// The language server: its life cycle, and a file in features/ for each thing that it does.
import { CodeActionKind, DidChangeWatchedFilesNotification, TextDocumentSyncKind } from "vscode-languageserver";
import type { Connection, InitializeParams, InitializeResult } from "vscode-languageserver";
import { setTranslations } from "../../simulator/text";
import type { ClientNotifications, InitializationOptions } from "../protocol/runs";
import { registerBridge } from "./features/bridge";
import { registerCodeLenses } from "./features/code-lenses";
import { registerCommands, SERVER_COMMANDS } from "./features/commands";
import { registerDiagnostics } from "./features/diagnostics";
import { registerHover } from "./features/hover";
import { registerInlayHints } from "./features/inlay-hints";
import { registerLaunches } from "./features/launches";
import { registerQuickFixes } from "./features/quick-fixes";
import { registerRuns } from "./features/runs";
import { registerStatus } from "./features/status";
import { pathOf, Session } from "./session";

const FEATURES = [
  registerDiagnostics,
  registerCodeLenses,
  registerInlayHints,
  registerHover,
  registerQuickFixes,
  registerLaunches,
  registerRuns,
  registerCommands,
  registerBridge,
  registerStatus,
];

const WATCHED_FILES = "**/*.{ts,asc,cpp,cc,cxx,h,hpp,inc,npy,bin}";

/** `simulatorEntry` is the path of dist/simulator.js. */
export function startServer(connection: Connection, simulatorEntry: string): void {
  const session = new Session(connection, simulatorEntry);
  const { workspace } = session;
  connection.onInitialize((params) => initialize(session, params));
  connection.onInitialized(() => {
    if (!session.capabilities.workspace?.didChangeWatchedFiles?.dynamicRegistration) return;
    void connection.client.register(DidChangeWatchedFilesNotification.type, {
      watchers: [{ globPattern: WATCHED_FILES }],
    });
  });
  connection.onDidChangeConfiguration(({ settings }) => {
    if (settings?.ascendc) workspace.configure(settings.ascendc);
  });
  connection.onDidChangeWatchedFiles(({ changes }) => workspace.filesChanged(changes.map(({ uri }) => pathOf(uri))));
  connection.onNotification("ascendc/trustGranted" satisfies keyof ClientNotifications, () => workspace.trust());
  connection.onShutdown(() => {
    workspace.dispose();
    session.runs.dispose();
  });
  for (const register of FEATURES) register(session);
  workspace.store.register(connection);
  session.documents.listen(connection);
  connection.listen();
}

async function initialize(
  session: Session,
  { capabilities, initializationOptions }: InitializeParams,
): Promise<InitializeResult> {
  const options: InitializationOptions = initializationOptions ?? {};
  const { trusted, settings, translations = {}, clientCommands, baselineFile } = options;
  session.capabilities = capabilities;
  session.hasClientCommands = clientCommands === true;
  setTranslations(translations);
  session.workspace.translations = translations;
  session.workspace.isTrusted = trusted === true;
  session.workspace.configure(settings);
  if (typeof baselineFile === "string") await session.workspace.store.keepBaselineIn(baselineFile);
  return {
    serverInfo: { name: "Ascend C Workbench" },
    capabilities: {
      textDocumentSync: TextDocumentSyncKind.Incremental,
      codeLensProvider: {},
      inlayHintProvider: true,
      hoverProvider: true,
      codeActionProvider: { codeActionKinds: [CodeActionKind.QuickFix] },
      ...(!session.hasClientCommands && {
        executeCommandProvider: { commands: SERVER_COMMANDS, workDoneProgress: true },
      }),
    },
  };
}
