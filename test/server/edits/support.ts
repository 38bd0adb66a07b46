import type { Replacement } from "../../../server/edits/script-editor";

export function apply(text: string, replacements: Replacement[]) {
  const backwards = replacements.toSorted((a, b) => b.start - a.start);
  return backwards.reduce((all, { start, end, text: part }) => all.slice(0, start) + part + all.slice(end), text);
}
