import { createConnection, ProposedFeatures } from "vscode-languageserver/node";
import { startServer } from "../server/lsp/server";
import { SIMULATOR_ENTRY } from "./simulator";

export function serve(): void {
  startServer(createConnection(ProposedFeatures.all, process.stdin, process.stdout), SIMULATOR_ENTRY);
}
