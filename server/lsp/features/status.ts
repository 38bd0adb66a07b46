import type { Status } from "../../protocol/runs";
import type { CheckedFile } from "../../workspace/checked-file";
import type { Session } from "../session";

export function registerStatus(session: Session): void {
  const { workspace } = session;
  let sent = new Map<string, string>();
  workspace.onChange(() => {
    const open = workspace.all().filter(({ path }) => workspace.files.isOpen(path));
    const statuses = open.map((file) => statusOf(file, session));
    for (const status of statuses)
      if (sent.get(status.uri) !== JSON.stringify(status)) session.notify("ascendc/status", status);
    sent = new Map(statuses.map((status) => [status.uri, JSON.stringify(status)]));
  });
}

function statusOf({ path, analysis, failure }: CheckedFile, session: Session): Status {
  const { workspace } = session;
  const followed = workspace.followedAmong(workspace.launchesThrough(path));
  const isChecking = !analysis || workspace.through(path).some((file) => workspace.awaitsDryRun(file));
  return {
    uri: session.uriOf(path),
    state: failure ? "failed" : isChecking ? "checking" : workspace.isTrusted ? "ready" : "restricted",
    chip: followed?.report?.chip ?? analysis?.kernels[0]?.chip ?? workspace.chip.name,
    followed: followed?.name,
    message: failure,
  };
}
