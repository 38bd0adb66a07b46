// The language server's process. It takes --stdio or --node-ipc.
import { join } from "node:path";
import { createConnection } from "vscode-languageserver/node";
import { startServer } from "./lsp/server";

startServer(createConnection(), join(__dirname, "simulator.js"));
