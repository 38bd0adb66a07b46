import { dirname, resolve } from "node:path";
import { DiagnosticSeverity, type Diagnostic } from "vscode-languageserver";
import { URI } from "vscode-uri";
import type { Finding } from "../../../simulator/rules/findings";
import type { Severity } from "../../../simulator/rules/rule";
import { t } from "../../../simulator/text";
import { rangeOf, type Session } from "../session";

/** Editors draw no squiggle for a hint, and leave it out of their list of problems. */
const SEVERITIES: Record<Severity, DiagnosticSeverity> = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  advice: DiagnosticSeverity.Hint,
};

const MAX_NAMED_LAUNCHES = 3;

export function registerDiagnostics(session: Session): void {
  const { workspace, connection } = session;
  let published = new Map<string, string>();
  workspace.onChange(() => {
    const byFile = new Map(workspace.all().map(({ path }): [string, Diagnostic[]] => [path, []]));
    for (const finding of workspace.findings) {
      byFile.set(finding.file, [...(byFile.get(finding.file) ?? []), toDiagnostic(finding, session)]);
    }
    const current = new Map<string, string>();
    for (const [path, diagnostics] of byFile) {
      const params = { uri: session.uriOf(path), version: session.documentAt(path)?.version, diagnostics };
      current.set(params.uri, JSON.stringify(params));
      if (published.get(params.uri) !== current.get(params.uri)) void connection.sendDiagnostics(params);
    }
    for (const uri of published.keys())
      if (!current.has(uri)) void connection.sendDiagnostics({ uri, diagnostics: [] });
    published = current;
  });
}

export function toDiagnostic(finding: Finding, session: Session): Diagnostic {
  const { rule, severity, related } = finding;
  const rules = URI.file(resolve(dirname(session.workspace.simulatorEntry), "..", "docs", "rules.md"));
  return {
    range: rangeOf(finding),
    severity: SEVERITIES[severity],
    source: "ascendc",
    code: rule,
    codeDescription: { href: rules.with({ fragment: rule }).toString() },
    message: withLaunches(finding),
    relatedInformation: related.map((note) => ({ location: session.locationOf(note), message: note.message })),
  };
}

function withLaunches({ message, launches }: Finding): string {
  if (launches.length === 0) return message;
  if (launches.length === 1) return t('{0} (launch "{1}")', message, launches[0]);
  const names = launches.slice(0, MAX_NAMED_LAUNCHES).map((name) => `"${name}"`);
  return t("{0} (launches {1})", message, [...names, ...(launches.length > names.length ? ["…"] : [])].join(", "));
}
