import * as vscode from "vscode";
import type { LensCommands } from "../../server/protocol/runs";
import { showError } from "../notices";

type LensHandlers = { [Id in keyof LensCommands]: (argument: LensCommands[Id]) => unknown };

let started = 0;

export function startedCommands(): number {
  return started;
}

/** A command that fails says why, in a notification. */
export function registerCommands<Handlers extends LensHandlers>(handlers: Handlers): vscode.Disposable {
  return vscode.Disposable.from(
    ...Object.entries<(argument: never) => unknown>(handlers).map(([id, handle]) =>
      vscode.commands.registerCommand(id, async (argument: never) => {
        started++;
        try {
          await handle(argument);
        } catch (error) {
          showError(error);
        }
      }),
    ),
  );
}
