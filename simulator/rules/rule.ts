/** "error": wrong or stuck on the device. "warning": probably not meant. "advice": correct, but slower than it could be. */
export type Severity = "error" | "warning" | "advice";

export interface Rule {
  readonly id: string;
  /** The usual severity; a single finding may have another. */
  readonly severity: Severity;
  /** One line, for the rule list. */
  readonly summary: string;
  /** The rules whose later findings an error of this one explains. They become its related notes. */
  readonly consequences?: readonly string[] | "all";
  /** Its findings come last, so that the panel does not lead with one while there is time to gain. */
  readonly isAside?: boolean;
}

/** What follows from wrong bytes in a buffer. */
export const WRONG_DATA: readonly string[] = ["uninitialized", "input-range", "output-mismatch"];

/** What follows from touching bytes that belong to something else. */
export const STRAY_ACCESS: readonly string[] = ["race", "cache-coherence", "operand-overlap", ...WRONG_DATA];

const registry = new Map<string, Rule>();

export function defineRule(rule: Rule): Rule {
  if (registry.has(rule.id)) throw new Error(`The rule ${rule.id} is defined twice.`);
  registry.set(rule.id, rule);
  return rule;
}

/** The rules loaded so far; `rules/index.ts` loads them all. */
export function definedRules(): Rule[] {
  return [...registry.values()];
}
