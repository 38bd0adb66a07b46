// The host's `kernel<…><<<…>>>(…)`. Host code is not translated, but it says how a kernel is meant to be launched.
import { closerOf, type Token } from "../preprocess/tokens";

export interface LaunchSite {
  name: Token;
  index: number;
  templateTokens: Token[];
  /** The declarations of constants and type names that are in scope at the launch, from the token `start` on. */
  constantsBefore(start: number): Token[];
}

export function launchSites(tokens: readonly Token[]): LaunchSite[] {
  return tokens.flatMap(({ text }, index) => {
    if (text !== "<<<") return [];
    let start = index - 1;
    for (let depth = 0; start > 0 && (depth > 0 || /^>>?$/.test(tokens[start].text)); start--) {
      if (/^>>?$/.test(tokens[start].text)) depth += tokens[start].text.length;
      if (tokens[start].text === "<") depth--;
    }
    const inner = tokens.slice(start + 2, index - 1);
    const templateTokens = tokens[index - 1]?.text === ">>" ? [...inner, { ...tokens[index - 1], text: ">" }] : inner;
    return tokens[start]?.kind === "name"
      ? [
          {
            name: tokens[start],
            index,
            templateTokens,
            constantsBefore: (from: number) => constantsBetween(tokens, from, index),
          },
        ]
      : [];
  });
}

function constantsBetween(tokens: readonly Token[], start: number, end: number): Token[] {
  const found: Token[] = [];
  for (let index = start; index < end; index++) {
    const { text } = tokens[index];
    if (text === "{" && closerOf(tokens, index) < end) index = closerOf(tokens, index);
    if (!/^(const|constexpr|using|typedef)$/.test(text) || !/^([;{}]|static)$/.test(tokens[index - 1].text)) continue;
    while (index < end && found.push(tokens[index]) && tokens[index].text !== ";") index++;
  }
  return found;
}
