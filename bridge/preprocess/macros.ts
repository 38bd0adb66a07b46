import type { Limits } from "../../simulator/limits";
import { SourceFault } from "../../simulator/loader/compiled-module";
import { t } from "../../simulator/text";
import { limitFault, nestingFault } from "../faults";
import { tokenize } from "./lexer";
import { spanOf, spell, type Token } from "./tokens";

interface Macro {
  /** Absent for an object-like macro. */
  parameters?: string[];
  isVariadic: boolean;
  body: Token[];
}

const NOTHING_HIDDEN: ReadonlySet<string> = new Set();

/** A macro that grows without end is stopped long before it has filled the memory that all of them may take. */
const SHARE_OF_ONE_USE = 0.1;

export class Macros {
  private readonly table = new Map<string, Macro>();
  private readonly hiddenSets = new WeakMap<ReadonlySet<string>, Map<string, ReadonlySet<string>>>();
  private made = 0;
  /** The count at which the use of a macro that is being expanded has had its share of the limit. */
  private endOfShare = Infinity;
  private counter = 0;

  constructor(private readonly limits: Limits) {}

  has(name: string): boolean {
    return this.table.has(name);
  }

  /** `line` is what follows `#define`. */
  define(line: Token[]): void {
    const [name, next] = line;
    if (next?.text !== "(" || next.spaceBefore)
      return void this.table.set(name.text, { isVariadic: false, body: line.slice(1) });
    const close = line.findIndex(({ text }) => text === ")");
    if (close < 0) throw new SourceFault(t("The parameters of the macro {0} are not closed.", name.text), spanOf(name));
    const list = line.slice(2, close);
    const parameters = list.filter(({ kind }) => kind === "name").map(({ text }) => text);
    const isVariadic = list.at(-1)?.text === "...";
    if (isVariadic && list.at(-2)?.kind !== "name") parameters.push("__VA_ARGS__");
    this.table.set(name.text, { parameters, isVariadic, body: line.slice(close + 1) });
  }

  undefine(name: string): void {
    this.table.delete(name);
  }

  expand(tokens: readonly Token[], depth = 0): Token[] {
    if (depth > this.limits.nesting) throw nestingFault(this.limits, spanOf(tokens[0]));
    const pending = tokens.toReversed();
    const output: Token[] = [];
    for (let token = pending.pop(); token; token = pending.pop()) {
      const macro = token.kind === "name" && !token.hidden?.has(token.text) ? this.table.get(token.text) : undefined;
      if (!macro || (macro.parameters && pending.at(-1)?.text !== "(")) {
        output.push(token.text.startsWith("__") ? this.builtIn(token) : token);
        continue;
      }
      if (depth === 0 && !token.hidden) this.endOfShare = this.made + this.limits.macroTokens * SHARE_OF_ONE_USE;
      const { args, last } = macro.parameters ? this.takeArguments(token, macro, pending) : { args: [], last: token };
      const replacement = this.substitute(macro, args, token, last, depth);
      for (let index = replacement.length - 1; index >= 0; index--) pending.push(replacement[index]);
    }
    if (depth === 0) this.endOfShare = Infinity;
    return output;
  }

  private builtIn(token: Token): Token {
    if (token.text === "__LINE__") return { ...token, kind: "number", text: String(token.line) };
    if (token.text === "__COUNTER__") return { ...token, kind: "number", text: String(this.counter++) };
    return token.text === "__FILE__"
      ? { ...token, kind: "string", text: JSON.stringify(token.file.replace(/.*[\\/]/, "")) }
      : token;
  }

  private takeArguments(name: Token, macro: Macro, pending: Token[]): { args: Token[][]; last: Token } {
    const count = macro.parameters!.length;
    const args: Token[][] = [[]];
    pending.pop();
    for (let token = pending.pop(), depth = 0; token; token = pending.pop()) {
      if (token.text === ")" && depth-- === 0) {
        if (macro.isVariadic && args.length === count - 1) args.push([]);
        if (args.length === count || (count === 0 && args[0].length === 0)) return { args, last: token };
        throw new SourceFault(
          t("The macro {0} takes {1} arguments, but has {2} here.", name.text, count, args.length),
          spanOf(name, token),
        );
      }
      if (token.text === "(") depth++;
      if (token.text === "," && depth === 0 && !(macro.isVariadic && args.length === count)) args.push([]);
      else args[args.length - 1].push(token);
      this.spend(1, name);
    }
    throw new SourceFault(t("The arguments of the macro {0} are not closed.", name.text), spanOf(name));
  }

  private substitute(
    { parameters = [], isVariadic, body }: Macro,
    args: Token[][],
    name: Token,
    last: Token,
    depth: number,
  ): Token[] {
    const place = spanOf(name, last);
    const hidden = this.hiddenInside(name, last);
    if (hidden.size > this.limits.nesting + 1) throw nestingFault(this.limits, place);
    const own = ({ kind, text, spaceBefore }: Pick<Token, "kind" | "text" | "spaceBefore">): Token => ({
      kind,
      text,
      spaceBefore,
      ...place,
      startsLine: false,
      hidden,
    });
    const argumentOf = (token?: Token): Token[] | undefined => token && args[parameters.indexOf(token.text)];
    const expanded = new Map<Token[], Token[]>();
    const output: Token[] = [];
    let pastesOntoNothing = false;
    for (let index = 0; index < body.length; index++) {
      const pastes = body[index].text === "##" && index + 1 < body.length;
      const token = body[pastes ? ++index : index];
      const argument = argumentOf(token);
      let piece = argument ?? [own(token)];
      if (token.text === "#" && argumentOf(body[index + 1])) {
        piece = [own({ kind: "string", text: JSON.stringify(spell(argumentOf(body[++index])!)), spaceBefore: true })];
      } else if (argument?.length && !pastes && body[index + 1]?.text !== "##") {
        if (!expanded.has(argument)) expanded.set(argument, this.expand(argument, depth + 1));
        piece = expanded.get(argument)!;
      }
      this.spend(piece.length + 1, name);
      const isEmpty = piece.length === 0;
      if (pastes && isVariadic && argument === args.at(-1) && output.at(-1)?.text === ",") {
        // `, ##__VA_ARGS__` drops the comma when there are no such arguments.
        if (isEmpty) output.pop();
      } else if (pastes && !isEmpty && !pastesOntoNothing && output.length > 0) {
        const text = output.pop()!.text + piece[0].text;
        this.spend(text.length, name);
        piece = [...tokenize(name.file, text).map(own), ...piece.slice(1)];
      }
      pastesOntoNothing = isEmpty && (!pastes || pastesOntoNothing);
      for (const part of piece)
        output.push(
          part.hidden === hidden
            ? part
            : { ...part, hidden: part.hidden && part.kind === "name" ? new Set([...part.hidden, ...hidden]) : hidden },
        );
    }
    if (output.length === 0) return output;
    const { commentsBefore, blankBefore, spaceBefore } = name;
    Object.assign(output[0], { commentsBefore, blankBefore, spaceBefore });
    output[output.length - 1].commentAfter ??= last.commentAfter;
    return output;
  }

  /** The macros that do not expand in the replacement for the tokens from `name` to `last`. Equal sets are shared. */
  private hiddenInside({ text, hidden = NOTHING_HIDDEN }: Token, last: Token): ReadonlySet<string> {
    if (hidden !== (last.hidden ?? NOTHING_HIDDEN))
      return new Set([...[...hidden].filter((other) => last.hidden?.has(other)), text]);
    const known = this.hiddenSets.get(hidden) ?? this.hiddenSets.set(hidden, new Map()).get(hidden)!;
    return known.get(text) ?? known.set(text, new Set([...hidden, text])).get(text)!;
  }

  private spend(tokens: number, at: Token): void {
    this.made += tokens;
    if (this.made <= Math.min(this.limits.macroTokens, this.endOfShare)) return;
    throw limitFault("macroTokens", t("Expanding the macros makes too many tokens."), this.limits, spanOf(at));
  }

  /** Included text counts too, since headers that include each other twice grow just as macros do. */
  countIncluded(tokens: number, at: Token): void {
    this.spend(tokens + 1, at);
  }
}
