import { dirname, resolve } from "node:path";
import { SourceFault } from "../../simulator/loader/compiled-module";
import type { Sources } from "../../simulator/loader/sources";
import type { Location } from "../../simulator/machine/sites";
import { t } from "../../simulator/text";
import { ErrorDirective, limitFault } from "../faults";
import { evaluateCondition } from "./condition";
import { tokenize } from "./lexer";
import { Macros } from "./macros";
import { isToolkitHeader } from "./predefined";
import { closerOf, LAYOUT_ATTRIBUTE, spanOf, spell, type Token } from "./tokens";

/** How many folders above a file are searched for what it includes, in place of the build's include path. */
const INCLUDE_ANCESTORS = 3;

interface Conditional {
  opener: Token;
  isActive: boolean;
  /** No later branch can be chosen. */
  isSettled: boolean;
}

function bracketedIn(tokens: Token[]): string[] {
  return tokens.flatMap(({ text }, index) =>
    text === "[" ? [spell(tokens.slice(index + 1, closerOf(tokens, index)))] : [],
  );
}

export class Preprocessor {
  readonly output: Token[] = [];
  readonly macros: Macros;
  /** Names that a condition asked about, defined or not. */
  readonly tested = new Set<string>();
  /** Names whose value a condition needed, and which counted as 0 because nothing defines them. */
  readonly undefinedValues: Token[] = [];
  readonly missingIncludes: { name: string; location: Location }[] = [];
  /** The first template arguments that ASCENDC_TPL_SEL lists, as text. */
  selection?: string[];
  private readonly includedOnce = new Set<string>();
  private readonly tokensByPath = new Map<string, Token[] | undefined>();
  private readonly folders: string[] = [];
  private readonly packings = ["8"];

  constructor(private readonly sources: Sources) {
    this.macros = new Macros(sources.limits);
  }

  runFile(path: string): void {
    const tokens = this.tokensOf(path);
    if (!tokens) throw new SourceFault(t("Cannot read {0}.", path));
    this.folders.push(dirname(path));
    this.run(tokens);
    this.folders.pop();
  }

  run(tokens: readonly Token[]): void {
    const open: Conditional[] = [];
    let text: Token[] = [];
    const flush = (): void => {
      this.emit(this.macros.expand(text));
      text = [];
    };
    for (let index = 0; index < tokens.length;) {
      const isActive = open.at(-1)?.isActive ?? true;
      const token = tokens[index++];
      if (token.text !== "#" || !token.startsLine) {
        if (isActive) text.push(token);
        continue;
      }
      const start = index;
      while (index < tokens.length && !tokens[index].startsLine) index++;
      // A listing that is copied from a web page may have lost its line breaks, the one after its #include too.
      const isInclude = tokens[start]?.text === "include" && tokens[start + 1]?.kind === "string";
      if (isInclude && tokens.slice(start, index).some(({ text }) => text === "__global__")) index = start + 2;
      const [directive, ...rest] = tokens.slice(start, index);
      if (!directive) continue;
      // A conditional may sit among a macro's arguments, so it does not end the run of text.
      if (/^(if|ifn?def|elif|else|endif)$/.test(directive.text)) this.branch(directive, rest, open);
      else if (isActive) {
        flush();
        this.obey(directive, rest);
      }
    }
    if (open.length > 0)
      throw new SourceFault(t("This #{0} has no #endif.", open[0].opener.text), spanOf(open[0].opener));
    flush();
  }

  /** Attributes are dropped. One that changes a struct's layout leaves a mark. */
  private emit(tokens: Token[]): void {
    for (let index = 0; index < tokens.length; index++) {
      const token = tokens[index];
      if (token.text !== LAYOUT_ATTRIBUTE && token.text !== "_Pragma_selection") this.output.push(token);
      else if (tokens[index + 1]?.text === "(") {
        const inside = tokens.slice(index + 1, (index = closerOf(tokens, index + 1)));
        if (token.text !== LAYOUT_ATTRIBUTE) this.selection ??= bracketedIn(inside);
        else if (inside.some(({ text }) => /^_*(packed|aligned)_*$/.test(text))) this.output.push(token);
      }
    }
  }

  private branch(directive: Token, rest: Token[], open: Conditional[]): void {
    if (directive.text.startsWith("if")) {
      open.push({ opener: directive, isActive: false, isSettled: !(open.at(-1)?.isActive ?? true) });
    }
    const current = open.at(-1);
    if (!current) throw new SourceFault(t("This #{0} has no #if.", directive.text), spanOf(directive));
    if (directive.text === "endif") return void open.pop();
    current.isActive = !current.isSettled && this.holds(directive, rest);
    current.isSettled ||= current.isActive;
  }

  private holds(directive: Token, rest: Token[]): boolean {
    if (directive.text === "else") return true;
    for (const { text } of rest) this.tested.add(text);
    if (directive.text.endsWith("def")) return this.macros.has(rest[0]?.text) === (directive.text === "ifdef");
    const tokens = this.answerQueries(this.macros.expand(this.answerQueries(rest)));
    for (const { text } of tokens) this.tested.add(text);
    return evaluateCondition(tokens, spanOf(directive, rest.at(-1)), this.sources.limits, (name) =>
      this.undefinedValues.push(name),
    );
  }

  /** Replaces `defined X` and `__has_include(…)` by 0 or 1. */
  private answerQueries(tokens: Token[]): Token[] {
    const output: Token[] = [];
    for (let index = 0; index < tokens.length; index++) {
      const token = tokens[index];
      if (token.text !== "defined" && token.text !== "__has_include") {
        output.push(token);
        continue;
      }
      const isWrapped = tokens[index + 1]?.text === "(";
      const start = index + (isWrapped ? 2 : 1);
      index = start;
      while (isWrapped && index < tokens.length && tokens[index].text !== ")") index++;
      const subject = spell(tokens.slice(start, isWrapped ? index : index + 1));
      const header = subject.slice(1, -1);
      const isTrue =
        token.text === "defined" ? this.macros.has(subject) : isToolkitHeader(header) || !!this.locate(header);
      output.push({ ...token, kind: "number", text: isTrue ? "1" : "0" });
    }
    return output;
  }

  private obey(directive: Token, rest: Token[]): void {
    const place = spanOf(directive, rest.at(-1));
    if (directive.text === "error")
      throw new ErrorDirective(t("The code stops here with #error {0}", spell(rest)), place);
    if (rest.length === 0) return;
    if (directive.text === "define") this.macros.define(rest);
    else if (directive.text === "undef") this.macros.undefine(rest[0].text);
    else if (directive.text === "include") this.include(directive, rest, place);
    else if (directive.text === "pragma" && rest[0].text === "once") this.includedOnce.add(directive.file);
    else if (directive.text === "pragma" && rest[0].text === "pack") this.markPacking(directive, rest);
  }

  /** Packing changes the layout of structs, so it goes on to the parser as `_Pragma_pack(N)`. */
  private markPacking(directive: Token, rest: Token[]): void {
    const { packings } = this;
    const says = (word: string): boolean => rest.some(({ text }) => text === word);
    const given = rest.find(({ kind }) => kind === "number")?.text;
    if (says("push")) packings.push(packings.at(-1)!);
    if (says("pop") && packings.length > 1) packings.pop();
    if (given || !(says("push") || says("pop"))) packings[packings.length - 1] = given ?? "8";
    this.output.push({ ...directive, text: `_Pragma_pack_${packings.at(-1)}` });
  }

  private include(directive: Token, rest: Token[], location: Location): void {
    const target = spell(rest[0].kind === "name" ? this.macros.expand(rest) : rest);
    const name = target.slice(1, -1).replaceAll("\\", "/");
    if (/(^|\/)kernel_operator\.h$/.test(name)) return;
    const path = this.locate(name);
    if (!path) {
      const isStandard = target.startsWith("<") && !/\.hpp$/.test(name);
      if (!isStandard && !isToolkitHeader(name)) this.missingIncludes.push({ name, location });
      return;
    }
    if (this.includedOnce.has(path)) return;
    const { limits } = this.sources;
    if (this.folders.length > limits.includeDepth) {
      throw limitFault("includeDepth", t("Includes are nested too deeply."), limits, location);
    }
    this.macros.countIncluded(this.tokensOf(path)!.length, directive);
    this.runFile(path);
  }

  private locate(name: string): string | undefined {
    if (!/\.\w+$/.test(name)) return undefined;
    const folders = new Set(this.folders.toReversed());
    for (let up = 0, folder = this.folders[0]; folder && up <= INCLUDE_ANCESTORS && !isToolkitHeader(name); up++) {
      folders.add(folder).add(resolve(folder, "include"));
      folder = dirname(folder);
    }
    return this.sources.find(
      [...folders].map((folder) => resolve(folder, name)),
      this.folders[0],
    );
  }

  private tokensOf(path: string): Token[] | undefined {
    if (!this.tokensByPath.has(path)) {
      const text = this.sources.read(path);
      this.tokensByPath.set(path, text === undefined ? undefined : tokenize(path, text));
    }
    return this.tokensByPath.get(path);
  }
}
