// What the API table says about a name, for one chip, as Markdown.
import "../../simulator/ascendc";
import { definedStructs, type Field } from "../../simulator/api/structs";
import { definedCalls, existsOn, type Call } from "../../simulator/api/table";
import type { Chip } from "../../simulator/chips/chips";
import { Memory, ON_CHIP_MEMORIES } from "../../simulator/chips/memories";
import { PIPE_LABELS } from "../../simulator/chips/pipes";
import { t } from "../../simulator/text";
import { apiReference } from "../runner/api-reference";
import { escapeMarkdown } from "./wording";

const MAX_SIGNATURES = 6;

export interface Mention {
  word: string;
  /** The line up to the word. */
  before: string;
  /** The whole file. */
  text: string;
  isScript: boolean;
}

export function apiHelp(mention: Mention, chip: Chip): string {
  const name = apiNameOf(mention);
  if (name === undefined) return "";
  const call = definedCalls().get(name);
  const limits = [...(call ? limitsOf(call, chip) : []), ...fieldsOf(name)].map(escapeMarkdown);
  // In a script, TypeScript shows the help itself.
  const entry = mention.isScript ? undefined : apiReference().get(name);
  const signatures = entry?.signatures.slice(0, MAX_SIGNATURES).join("\n");
  const help = entry ? [entry.help, ...(signatures ? [`\`\`\`typescript\n${signatures}\n\`\`\``] : [])] : [];
  return [...help, ...limits].filter(Boolean).join("\n\n");
}

/** The name under which the API knows the word, unless it is the user's own. */
function apiNameOf({ word, before, text, isScript }: Mention): string | undefined {
  if (!/^\w+$/.test(word)) return undefined;
  const imports = isScript ? (text.match(/\bimport\b[^;"']*["']ascendc["']/g)?.join() ?? "") : "";
  const owner = /(\w*)\s*(?:\.|->)\s*(?:template\s+)?$/.exec(before)?.[1];
  const isOwnDefinition = new RegExp(`^[\\w \\t<>:*&]*\\b${word}\\s*\\([^;{}]*\\)[^;{}()]*\\{`, "m").test(text);
  if (owner !== undefined && !imports.includes(`* as ${owner} `)) {
    const methods = [...definedCalls().keys()].filter((name) => name.endsWith(`.${word}`));
    return isOwnDefinition ? undefined : methodOf(owner, methods, text);
  }
  if (owner !== undefined) return word;
  if (!isScript) return isOwnDefinition && !before.endsWith("AscendC::") ? undefined : word;
  const imported = new RegExp(`(?:(\\w+)\\s+as\\s+)?\\b${word}\\b`).exec(imports);
  return imported ? (imported[1] ?? word) : undefined;
}

/** Of several classes' methods with one name: that of the class which `owner` is declared with, else the usual one. */
function methodOf(owner: string, methods: readonly string[], text: string): string | undefined {
  const isDeclared = (method: string): boolean => {
    const type = method.split(".")[0];
    const declaration = `\\b${owner}\\s*(:|=\\s*new)\\s*(\\w+\\.)?${type}\\b|\\b${type}\\b(<[^;]*>)?[\\s*&]+(\\w+,\\s*)*${owner}\\b`;
    return new RegExp(declaration).test(text);
  };
  return methods.find(isDeclared) ?? methods.find((method) => method.startsWith("TPipe.")) ?? methods[0];
}

function limitsOf(call: Call, chip: Chip): string[] {
  if (!existsOn(call, chip.arch)) return [t("{0} has no {1}.", chip.name, call.name)];
  const types = call.types?.[chip.arch];
  const memories = ON_CHIP_MEMORIES.filter((memory) => chip.capacity[memory] > 0);
  const capacities = memories.map((memory) => t("{0} {1} B", Memory[memory], chip.capacity[memory]));
  return [
    ...(call.pipe === undefined ? [] : [t("Runs on the {0} pipe.", PIPE_LABELS[call.pipe])]),
    ...(types ? [t("On {0} it takes {1}.", chip.name, types.join(", "))] : []),
    ...(call.name === "TPipe.InitBuffer" ? [t("Each core of {0} has {1}.", chip.name, capacities.join(", "))] : []),
    ...(call.name.endsWith(".AllocTensor")
      ? [t("{0} allows {1} live tensors on one TPosition.", chip.name, chip.eventIds)]
      : []),
    ...(/^(Set|Wait)Flag$/.test(call.name) ? [t("{0} has the event ids 0 to {1}.", chip.name, chip.eventIds - 1)] : []),
    ...(call.renamedTo ? [t("CANN 9 calls it {0}.", call.renamedTo)] : []),
  ];
}

function fieldsOf(name: string): string[] {
  const fields = Object.entries((definedStructs().get(name)?.fields ?? {}) as Record<string, Field>);
  return fields.flatMap(([field, { range }]) => (range ? [t("{0}: from {1} to {2}", field, ...range)] : []));
}
