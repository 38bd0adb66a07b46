// Listing launches, choosing the one that the hints follow, and writing a first one.
import { Range, TextEdit } from "vscode-languageserver";
import { t } from "../../../simulator/text";
import { launchFileFor, loadCppParser } from "../../cpp";
import { newLaunch } from "../../edits/new-launch";
import type { KernelReference, LaunchItem, Requests } from "../../protocol/runs";
import type { KnownLaunch } from "../../workspace/checked-file";
import { Refusal } from "../../workspace/runs";
import { pathOf, textEdits, type Session } from "../session";

type Insertion = Requests["ascendc/insertLaunch"]["result"];

export function registerLaunches(session: Session): void {
  const { workspace, runs } = session;
  session.handle("ascendc/listLaunches", async ({ uri }, signal) =>
    toItems(await runs.list(pathOf(uri), signal), session),
  );
  session.handle("ascendc/launchesThrough", async ({ uri }) =>
    toItems(workspace.launchesThrough(pathOf(uri)), session).filter(({ kind }) => kind === "launch"),
  );
  session.handle("ascendc/followLaunch", async ({ uri, name }) => {
    workspace.follow(pathOf(uri), name);
    return null;
  });
  session.handle("ascendc/insertLaunch", (reference) => insertLaunch(reference, session));

  const announced = new WeakMap<object, string>();
  workspace.onChange(() => {
    for (const file of workspace.all()) {
      // A file that does not load keeps the launches that it had, so that they do not flicker while the user types.
      if (file.declarations?.findings.length !== 0) continue;
      const launches = toItems(file.launches, session);
      if (announced.get(file) === JSON.stringify(launches)) continue;
      announced.set(file, JSON.stringify(launches));
      session.notify("ascendc/launchesChanged", { uri: session.uriOf(file.path), launches });
    }
  });
}

function toItems(launches: readonly KnownLaunch[], session: Session): LaunchItem[] {
  const followed = session.workspace.followedAmong(launches);
  return launches.flatMap((launch) => {
    const { kind, name, file, location, report } = launch;
    if (name === undefined) return [];
    const kernel = report?.kernel && { name: report.kernel.name, kind: report.kernel.kind, blockDim: report.blockDim };
    return [
      {
        kind,
        name,
        uri: session.uriOf(file),
        location: session.locationOf(location),
        isFollowed: launch === followed,
        kernel,
      },
    ];
  });
}

export async function insertLaunch({ uri, kernel: name }: KernelReference, session: Session): Promise<Insertion> {
  const { workspace } = session;
  const path = pathOf(uri);
  if (!path.endsWith(".ts")) return writeLaunchFile(path, name, session);
  const { kernels, launches } = workspace.read(path);
  const kernel = kernels.find((candidate) => candidate.name === name && candidate.location.file === path);
  if (!kernel) throw new Refusal(t("This file has no kernel named {0}.", name));
  const text = workspace.files.read(path)!;
  const edits = textEdits(
    text,
    newLaunch(
      kernel,
      text,
      launches.map((launch) => launch.name),
    ),
  );
  const linesAdded = edits.slice(0, -1).filter(({ newText }) => newText.includes("\n")).length;
  const line = edits.at(-1)!.range.start.line + linesAdded + 2;
  return { edit: { changes: { [uri]: edits } }, reveal: { uri, range: Range.create(line, 0, line, 0) } };
}

async function writeLaunchFile(path: string, kernel: string, session: Session): Promise<Insertion> {
  const { files, chip } = session.workspace;
  await loadCppParser();
  const made = launchFileFor(path, kernel, files.sources(), chip);
  const uri = session.uriOf(made.path);
  const start = Range.create(0, 0, 0, 0);
  if (files.read(made.path) !== undefined) {
    throw new Refusal(t("{0} exists already. Add a launch for {1} there.", made.path, kernel));
  }
  const content = { textDocument: { uri, version: null }, edits: [TextEdit.insert(start.start, made.text)] };
  return { edit: { documentChanges: [{ kind: "create", uri }, content] }, reveal: { uri, range: start } };
}
