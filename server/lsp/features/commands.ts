// The lenses' commands, for editors that have no extension of ours.
import { ErrorCodes, MessageType, ResponseError, ShowMessageNotification } from "vscode-languageserver";
import { t } from "../../../simulator/text";
import type { LensCommand, LensCommands } from "../../protocol/runs";
import type { RunListener } from "../../workspace/runs";
import { cancellable, pathOf, type Session } from "../session";
import { insertLaunch } from "./launches";
import { run, sweep } from "./runs";

type Handlers = {
  [Id in LensCommand]?: (argument: LensCommands[Id], listener: RunListener, session: Session) => Promise<unknown>;
};

const HANDLERS: Handlers = {
  "ascendc.lens.run": async (selection, listener, session) => {
    const response = await run(selection, listener, session);
    const { problems, launches } = response;
    const lines = [
      ...problems.map(({ message }) => message),
      ...launches.map(({ name, summary }) => `${name}: ${summary}`),
    ];
    const hasFailed =
      problems.length > 0 || launches.some(({ status }) => status === "failed" || status === "incomplete");
    for (const { output } of launches) if (output) session.connection.console.info(output);
    show(lines.join("\n"), hasFailed, session);
    return response;
  },
  "ascendc.lens.sweep": async (reference, listener, session) => {
    const response = await sweep(reference, listener, session);
    show(response.summary, response.problems.length > 0, session);
    return response;
  },
  "ascendc.lens.insertLaunch": async (reference, _listener, session) =>
    session.connection.workspace.applyEdit((await insertLaunch(reference, session)).edit),
  "ascendc.lens.follow": async ({ uri, name }, _listener, { workspace }) => workspace.follow(pathOf(uri), name),
};

export const SERVER_COMMANDS: string[] = Object.keys(HANDLERS);

export function registerCommands(session: Session): void {
  const { connection } = session;
  connection.onExecuteCommand(async ({ command, arguments: [argument] = [] }, token, offered) => {
    // A lens that only shows a result has no command, and some editors send it all the same.
    if (command === "") return null;
    if (!SERVER_COMMANDS.includes(command) || typeof argument?.uri !== "string") {
      throw new ResponseError(ErrorCodes.InvalidParams, t("{0} needs the argument of its code lens.", command));
    }
    const own = session.capabilities.window?.workDoneProgress
      ? await connection.window.createWorkDoneProgress()
      : undefined;
    const progress = own ?? offered;
    progress.begin("Ascend C", 0, undefined, true);
    try {
      return await cancellable(own ? [token, own.token] : [token], (signal) => {
        const onProgress = (fraction: number, message: string): void =>
          progress.report(Math.round(100 * fraction), message);
        return HANDLERS[command as LensCommand]!(argument, { signal, onProgress }, session);
      });
    } finally {
      progress.done();
    }
  });
}

function show(message: string, hasFailed: boolean, { connection }: Session): void {
  void connection.sendNotification(ShowMessageNotification.type, {
    type: hasFailed ? MessageType.Error : MessageType.Info,
    message,
  });
}
