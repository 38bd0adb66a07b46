// Translates the kernels of one C++ file. Running, the static read and importing all come through here.
import type { Chip } from "../simulator/chips/chips";
import { SourceFault } from "../simulator/loader/compiled-module";
import type { Sources, SourceUnit } from "../simulator/loader/sources";
import type { Finding } from "../simulator/rules/findings";
import { t } from "../simulator/text";
import { asFault, nestingFault, Untranslatable } from "./faults";
import { findingsOf, hostFaults, ignoredRulesAt } from "./findings";
import { originsOf } from "./origins";
import { CORE_MACROS } from "./preprocess/predefined";
import { startOfFile } from "./preprocess/tokens";
import { loadProgram, type CppProgram } from "./program/load";
import { commentsAbove } from "./translate/comments";
import { Facts, Pass, type Choices } from "./translate/context";
import { kindOf, statedKind, translateKernelBody, type KernelBody } from "./translate/kernels";
import { braced, listed } from "./translate/output";

/** Each pass learns facts about at least one more level of calls. */
const MAX_PASSES = 40;

export interface Request extends Choices {
  path: string;
  chip: Chip;
  defines: Readonly<Record<string, string>>;
  /** All of them, by default. */
  kernelName?: string;
  header?: string[];
}

export interface Translation {
  unit: SourceUnit;
  findings: Finding[];
  /** The faults that the findings were made from. */
  faults: SourceFault[];
  kernels: KernelBody[];
}

/** The file as each kind of core sees it. They differ only if it asks which one it is compiled for. */
export function loadPrograms(
  { path, chip, defines }: Pick<Request, "path" | "chip" | "defines">,
  sources: Sources,
): CppProgram[] {
  return withinStack(path, sources, () => {
    const vector = loadProgram({ path, chip, defines, core: "vector" }, sources);
    const asks =
      chip.splitCores &&
      Object.values(CORE_MACROS)
        .flat()
        .some((name) => vector.preprocessed.tested.has(name));
    return asks ? [vector, loadProgram({ path, chip, defines, core: "cube" }, sources)] : [vector];
  });
}

function withinStack<Result>(path: string, sources: Sources, work: () => Result): Result {
  try {
    return work();
  } catch (thrown) {
    throw thrown instanceof RangeError ? nestingFault(sources.limits, startOfFile(path)) : asFault(thrown, path);
  }
}

/** Throws a SourceFault if the file cannot be read at all. */
export function translate(request: Request, sources: Sources): Translation {
  const programs = loadPrograms(request, sources);
  const all = new Set(programs.flatMap(({ kernels }) => kernels.map(({ name }) => name)));
  const names = [...all].filter((name) => name === (request.kernelName ?? name));
  const facts = new Facts();
  for (let count = 0; count < MAX_PASSES; count++) {
    const known = facts.count;
    const pass = new Pass(request, facts, sources.limits);
    const spelled = names.map((name) => pass.output.claim(name));
    const kernels = withinStack(request.path, sources, () =>
      names.map((name, index) => addKernel(pass, programs, name, spelled[index])),
    );
    for (const name of pass.localNames) if (pass.output.names.has(name)) facts.learn("top-level name", name);
    if (facts.count > known) continue;
    const { text, spans } = pass.output.finish(request.header ?? []);
    const faults = [
      ...spans.flatMap(({ fault, location }) => (fault ? [new SourceFault(fault.message, location, fault.rule)] : [])),
      ...pass.notes.values(),
      ...hostFaults(programs[0], kernels, sources),
    ];
    const origin = originsOf(text, spans, startOfFile(request.path));
    const unit: SourceUnit = { path: request.path, text, origin, ignoredRulesAt: ignoredRulesAt(sources) };
    return { unit, faults, findings: findingsOf(faults, request.path, sources), kernels };
  }
  throw new Untranslatable(t("References are passed through too many levels of calls."), startOfFile(request.path));
}

function addKernel(pass: Pass, programs: CppProgram[], name: string, spelled: string): KernelBody {
  const { output } = pass;
  const found = programs.flatMap((program) =>
    program.kernels
      .filter((entry) => entry.name === name)
      .slice(0, 1)
      .map((entry) => ({ program, entry })),
  );
  const only = statedKind(found[0]);
  const wanted =
    found.length > 1 && (only === "vector" || only === "cube")
      ? found.filter(({ program }) => program.build.core === only)
      : found;
  const all = wanted.map(({ program, entry }) => translateKernelBody(pass, program, entry));
  const kind = kindOf(all.map(({ state }) => state));
  const bodies =
    all.length > 1 && !kind.startsWith("mix") ? all.filter(({ state }) => state.program.build.core === kind) : all;
  const [first, second] = bodies;
  const { node, declarator } = first.state.entry;
  let { lines } = first;
  if (second) {
    const [vector, cube] = bodies.map(({ parameters, lines, state }) => {
      const part = output.claim(`${name}_${state.program.build.core}`);
      output.add(part, "functions", () => braced(`${listed(`function ${part}`, parameters)}: void`, lines));
      return `${part}(${first.names.join(", ")});`;
    });
    lines = [`if (${output.use("ASCEND_IS_AIC")}()) ${cube}`, `else ${vector}`];
  }
  const body = braced(`${listed("", first.parameters)} =>`, lines);
  const definition = output.mark(
    `${output.use("kernel")}.${kind.split(" ")[0]}(${body}${kind === "mix 1:1" ? ", { ratio: 1 }" : ""})`,
    declarator.name!.location,
  );
  const statement =
    spelled === name
      ? `export const ${name} = ${definition};`
      : `const ${spelled} = ${definition};\nexport { ${spelled} as ${name} };`;
  output.add(spelled, "kernels", () => [...commentsAbove(node, node.get("body")), statement].join("\n"));
  return first;
}
