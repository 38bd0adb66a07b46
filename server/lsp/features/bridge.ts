// Real Ascend C, in and out.
import { basename } from "node:path";
import { importCpp } from "../../../bridge";
import { exportCpp } from "../../../bridge/export";
import type { Finding } from "../../../simulator/rules/findings";
import type { BridgeResponse } from "../../protocol/runs";
import { pathOf, type Session } from "../session";
import { toProblems } from "./runs";

export function registerBridge(session: Session): void {
  const { workspace } = session;
  const respond = (findings: Finding[], files: { name: string; data: string | Uint8Array }[]): BridgeResponse => ({
    problems: toProblems(findings, session),
    files: findings.some(({ severity }) => severity === "error")
      ? []
      : files.map(({ name, data }) => ({ name, base64: Buffer.from(data).toString("base64") })),
  });
  session.handle("ascendc/import", async ({ uri }) => {
    const { unsaved, limits } = workspace.files;
    const { text, findings } = await importCpp(pathOf(uri), { chip: workspace.chip.name, unsaved, limits });
    // Beside k.asc, a file named k.asc.ts would hide it from imports.
    const name = basename(pathOf(uri))
      .replace(/\.asc$/, ".imported.asc")
      .replace(/\.\w+$/, ".asc.ts");
    return respond(findings, [{ name, data: text }]);
  });
  session.handle("ascendc/export", async ({ uri, launch }, signal) => {
    const { unsaved, limits } = workspace.files;
    const job = await session.runs.materialise(pathOf(uri), launch, signal);
    const { files, findings } = exportCpp(pathOf(uri), job, { unsaved, limits });
    return respond(findings, files);
  });
}
