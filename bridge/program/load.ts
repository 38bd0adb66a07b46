// Preprocesses and parses one C++ file for one chip, and keeps the result while its files stay the same.
import type { Chip } from "../../simulator/chips/chips";
import type { Sources } from "../../simulator/loader/sources";
import { apiTypeNames } from "../api/signatures";
import { tokenize } from "../preprocess/lexer";
import { BUILT_IN, predefinedMacros, type CompiledFor } from "../preprocess/predefined";
import { Preprocessor } from "../preprocess/preprocessor";
import type { Token } from "../preprocess/tokens";
import { gatherHints, type NameHints } from "../syntax/grammar-text";
import { Syntax } from "../syntax/parser";
import { collect, type Collected } from "./collect";
import { hostTilingTokens } from "./host-tiling";
import { PRELUDE } from "./prelude";
import { isKernel, Scope, type FunctionEntry } from "./scope";

export interface Build {
  path: string;
  chip: Chip;
  core: CompiledFor;
  defines: Readonly<Record<string, string>>;
}

export interface CppProgram extends Collected {
  build: Build;
  preprocessed: Preprocessor;
  tokens: readonly Token[];
  syntax: Syntax;
  globals: Scope;
  /** The tiling structs of the host's headers. */
  hostTiling: Scope;
  prelude: Scope;
  kernels: FunctionEntry[];
  /** Every name in a declaration that did not parse. A function or class of such a name may have an overload there. */
  namesInDoubt: ReadonlyMap<string, Token>;
}

const KEPT_PROGRAMS = 6;
const programs = new Map<string, { program: CppProgram; texts: [string, string | undefined][] }>();

export function loadProgram(build: Build, sources: Sources): CppProgram {
  const key = JSON.stringify([{ ...build, chip: build.chip.name }, sources.limits]);
  const kept = programs.get(key);
  if (kept?.texts.every(([path, text]) => sources.read(path) === text)) return kept.program;
  const texts: [string, string | undefined][] = [];
  const recording: Sources = Object.create(sources);
  recording.read = (path) => {
    texts.push([path, sources.read(path)]);
    return texts[texts.length - 1][1];
  };
  const program = loadFresh(build, recording);
  programs.delete(key);
  programs.set(key, { program, texts });
  if (programs.size > KEPT_PROGRAMS) programs.delete(programs.keys().next().value!);
  return program;
}

export function preprocess({ path, chip, core, defines }: Build, sources: Sources): Preprocessor {
  const preprocessor = new Preprocessor(sources);
  preprocessor.run(tokenize(BUILT_IN, predefinedMacros(chip, core, defines)));
  preprocessor.runFile(path);
  return preprocessor;
}

let prelude: { scope: Scope; hints: NameHints } | undefined;

function loadPrelude(sources: Sources): NonNullable<typeof prelude> {
  if (prelude) return prelude;
  const tokens = tokenize(BUILT_IN, PRELUDE);
  const hints = gatherHints(tokens, { types: new Set(apiTypeNames()), templates: new Set() });
  const scope = new Scope();
  collect(new Syntax(hints, { ...sources.limits, nesting: Infinity }).file(tokens), scope);
  return (prelude = { scope, hints });
}

function loadFresh(build: Build, sources: Sources): CppProgram {
  const preprocessed = preprocess(build, sources);
  const tokens = [...preprocessed.output];
  if (tokens.some(({ text }) => text === "__tiling")) preprocessed.run(hostTilingTokens(build.path, sources));
  const { scope, hints } = loadPrelude(sources);
  const syntax = new Syntax(gatherHints(preprocessed.output, hints), sources.limits);
  const [globals, hostTiling] = [new Scope(undefined, ""), new Scope(undefined, "")];
  const found = collect(syntax.file(tokens), globals);
  collect(syntax.file(preprocessed.output.slice(tokens.length)), hostTiling);
  const kernels = found.functions.filter((entry) => isKernel(entry) && entry.node.get("body") && !entry.pattern);
  const inDoubt = found.skipped.flatMap((node) => namesOutsideBodies(node.tokens));
  const namesInDoubt = new Map(inDoubt.map((token) => [token.text, token]));
  return { ...found, build, preprocessed, tokens, syntax, globals, hostTiling, prelude: scope, kernels, namesInDoubt };
}

function namesOutsideBodies(tokens: Token[]): Token[] {
  let depth = 0;
  return tokens.filter(({ text, kind }, index) => {
    if (text === "{" || text === "(") depth++;
    if (text === "}" || text === ")") depth = Math.max(0, depth - 1);
    return depth === 0 && kind === "name" && ["(", "<"].includes(tokens[index + 1]?.text);
  });
}
