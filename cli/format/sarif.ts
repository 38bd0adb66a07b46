import { isAbsolute } from "node:path";
import { pathToFileURL } from "node:url";
import type { Log, PhysicalLocation, Result } from "sarif";
import manifest from "../../package.json";
import type { Location } from "../../simulator/machine/sites";
import { RULES } from "../../simulator/rules";
import type { Finding } from "../../simulator/rules/findings";
import type { Severity } from "../../simulator/rules/rule";
import { displayPath } from "./terminal";

const LEVELS: Record<Severity, Result.level> = { error: "error", warning: "warning", advice: "note" };

export function formatSarif(findings: readonly Finding[]): string {
  const rules = RULES.map(({ id, summary, severity }) => ({
    id,
    shortDescription: { text: summary },
    defaultConfiguration: { level: LEVELS[severity] },
  }));
  const log: Log = {
    $schema: "https://json.schemastore.org/sarif-2.1.0.json",
    version: "2.1.0",
    runs: [
      {
        tool: { driver: { name: manifest.name, version: manifest.version, rules } },
        columnKind: "utf16CodeUnits",
        results: findings.map(resultOf),
      },
    ],
  };
  return JSON.stringify(log, undefined, 2);
}

function resultOf(finding: Finding): Result {
  return {
    ruleId: finding.rule,
    level: LEVELS[finding.severity],
    message: { text: plainText(finding.message) },
    locations: [{ physicalLocation: physical(finding) }],
    relatedLocations: finding.related.map((note, id) => ({
      id,
      message: { text: plainText(note.message) },
      physicalLocation: physical(note),
    })),
    properties: { launches: finding.launches },
  };
}

/** In SARIF, `[text](target)` is a link even in plain text. */
function plainText(text: string): string {
  return text.replace(/\[([^\]]*)\]\(/g, "\\[$1\\](");
}

function physical({ file, line, column, endLine, endColumn }: Location): PhysicalLocation {
  const path = displayPath(file);
  const uri = isAbsolute(path) ? pathToFileURL(path).href : path.split("/").map(encodeURIComponent).join("/");
  return { artifactLocation: { uri }, region: { startLine: line, startColumn: column, endLine, endColumn } };
}
