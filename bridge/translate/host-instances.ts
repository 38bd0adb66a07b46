// Finds the template arguments with which the host's code uses a kernel, as in `add<half, 2048><<<…>>>(…)`.
import { closerOf, type Token } from "../preprocess/tokens";
import { collect } from "../program/collect";
import { Scope, type FunctionEntry } from "../program/scope";
import { closingAngle } from "../syntax/grammar-text";
import { attempt, inScope, type Context } from "./context";
import { bindTemplate, templateArgument } from "./templates";
import { describeArgument, isUnknownArgument, type TemplateArgument } from "./types";

const MAX_CALLERS = 4;
const MAX_SITES = 64;

export interface HostInstance {
  args: TemplateArgument[];
  /** A constant condition around it is false. */
  isDead: boolean;
}

/** Each different use whose arguments can be computed, those that can happen first. */
export function hostInstances(cx: Context, entry: FunctionEntry, depth = 0): HostInstance[] {
  const { tokens, functions, syntax } = cx.kernel.program;
  const sites = tokens.flatMap(({ text }, index) =>
    text === entry.name && tokens[index + 1]?.text === "<" ? [index] : [],
  );
  const found = sites.slice(0, MAX_SITES >> (2 * depth)).flatMap((index) => {
    const host = functions.find(
      ({ node }) => node.source === tokens && (node.get("body")?.first ?? Infinity) < index && index < node.last,
    );
    const close = closingAngle(tokens, index + 1, true);
    if (!host || host === entry || close < 0 || depth >= MAX_CALLERS) return [];
    const listed = [
      ...tokens.slice(index + 2, close),
      ...(tokens[close].text === ">>" ? [{ ...tokens[close], text: ">" }] : []),
    ];
    const { constants, conditions } = surroundings(tokens, host.node.get("body")!.first, index);
    const callers = host.template ? hostInstances(cx, host, depth + 1) : [{ args: [], isDead: false }];
    return callers.flatMap((caller) => {
      const instance = attempt(() => {
        const scope = new Scope(
          host.template ? bindTemplate(cx, host.template, caller.args, host.scope, host.node).scope : host.scope,
        );
        collect(syntax.file(constants), scope);
        const evaluate = (list: Token[]): TemplateArgument[] =>
          syntax.templateArguments(list).map((node) => templateArgument(inScope(cx, scope), node));
        const fails = ({ test, holds }: Condition): boolean => {
          const value = attempt(() => evaluate(test)[0].value?.value);
          return value !== undefined && (value !== 0n) !== holds;
        };
        return { args: evaluate(listed), isDead: caller.isDead || conditions.some(fails) };
      });
      return instance && (cx.pass.choices.purpose === "static" || !instance.args.some(isUnknownArgument))
        ? [instance]
        : [];
    });
  });
  const seen = new Set<string>();
  return found
    .sort((a, b) => Number(a.isDead) - Number(b.isDead))
    .filter(({ args }) => !seen.has(args.map(describeArgument).join()) && seen.add(args.map(describeArgument).join()));
}

interface Condition {
  /** With its parentheses. */
  test: Token[];
  holds: boolean;
}

/** The declarations of constants and type names that are in scope at the token `end`, and the conditions for getting there. */
function surroundings(
  tokens: readonly Token[],
  start: number,
  end: number,
): { constants: Token[]; conditions: Condition[] } {
  const constants: Token[] = [];
  const conditions: Condition[] = [];
  let chain: Condition[] = [];
  for (let index = start + 1; index < end; index++) {
    const { text } = tokens[index];
    if (text === "if") {
      const open = index + (tokens[index + 1].text === "constexpr" ? 2 : 1);
      if (tokens[index - 1].text !== "else") chain = [];
      index = tokens[open]?.text === "(" ? closerOf(tokens, open) : index;
      chain.push({ test: tokens.slice(open, index + 1), holds: true });
    } else if (text === "else" && chain.length > 0) chain[chain.length - 1].holds = false;
    else if (text === "{" && closerOf(tokens, index) < end) index = closerOf(tokens, index);
    else if (text === "{") conditions.push(...chain.splice(0));
    else if (/^(const|constexpr|using|typedef)$/.test(text) && /^([;{}]|static)$/.test(tokens[index - 1].text)) {
      while (index < end && constants.push(tokens[index]) && tokens[index].text !== ";") index++;
    }
    if (/^[;}]$/.test(tokens[index]?.text) && tokens[index + 1]?.text !== "else") chain = [];
  }
  return { constants, conditions: [...conditions, ...chain] };
}
