// The macros that a build would define, from a launch or from the command line.
import { GlobalBuffer } from "../simulator/launch/buffers";
import type { Sources } from "../simulator/loader/sources";
import { DATA_TYPE_NUMBERS } from "./preprocess/predefined";
import type { CppProgram } from "./program/load";
import { readDeclarator } from "./syntax/declarators";
import { loadPrograms } from "./translation";

export function spellDefines(
  given: Readonly<Record<string, unknown>> = {},
  tilingKey?: number | bigint,
): Record<string, string> {
  const spelled = Object.entries(given).map(([name, value]) => [
    name,
    typeof value === "boolean" ? String(Number(value)) : String(value ?? ""),
  ]);
  return withOriginalTypes({
    ...(tilingKey !== undefined && { TILING_KEY_VAR: `${tilingKey}UL` }),
    ...Object.fromEntries(spelled),
  });
}

/** Each DTYPE_X comes with ORIG_DTYPE_X, which the preprocessor can compare. */
function withOriginalTypes(defines: Record<string, string>): Record<string, string> {
  const originals = Object.entries(defines).flatMap(([name, type]) =>
    name.startsWith("DTYPE_") && Object.hasOwn(DATA_TYPE_NUMBERS, type)
      ? [[`ORIG_${name}`, DATA_TYPE_NUMBERS[type][0]]]
      : [],
  );
  return { ...Object.fromEntries(originals), ...defines };
}

/** The DTYPE_X macros that the file mentions and nothing defines. */
function wantedTypeMacros(programs: CppProgram[]): string[] {
  const names = programs.flatMap(({ tokens, preprocessed }) =>
    [...tokens.map(({ text }) => text), ...preprocessed.tested].flatMap(
      (text) => /^(?:ORIG_)?(DTYPE_\w+)$/.exec(text)?.[1] ?? [],
    ),
  );
  const isDeclared = (name: string): boolean =>
    programs.some(
      ({ tokens, preprocessed }) =>
        preprocessed.macros.has(name) ||
        tokens.some(
          ({ text }, index) =>
            text === name &&
            (/^(typename|class|using)$/.test(tokens[index - 1]?.text) || tokens[index + 1]?.text === "="),
        ),
    );
  return [...new Set(names)].filter((name) => !isDeclared(name));
}

/** DTYPE_X is the type of the buffer that is named x, or that is passed for the parameter x. */
export function typeMacrosOfLaunch(
  programs: CppProgram[],
  kernelName: string,
  args: readonly unknown[],
): (macro: string) => string | undefined {
  const parameters =
    programs.flatMap(({ kernels }) => kernels).find(({ name }) => name === kernelName)?.parameters ?? [];
  const plain = (name = ""): string => name.replaceAll("_", "").toUpperCase();
  const byName = new Map<string, string>();
  for (const nameOf of [
    (buffer: GlobalBuffer): string => buffer.name,
    (_: GlobalBuffer, index: number): string | undefined =>
      readDeclarator(parameters[index]?.get("declarator")).name?.text,
  ]) {
    args.forEach(
      (buffer, index) => buffer instanceof GlobalBuffer && byName.set(plain(nameOf(buffer, index)), buffer.dtype.name),
    );
  }
  return (macro) => byName.get(plain(macro.slice(6)));
}

/** What stands for a DTYPE_X where there is no launch and a choice must be made. */
export const ASSUMED_TYPE = "half";

/** `build`'s macros, and each DTYPE_X that `typeOf` knows. One may decide an #if that brings the next into sight. */
export function withTypeMacros(
  build: Parameters<typeof loadPrograms>[0],
  sources: Sources,
  typeOf: (macro: string) => string | undefined,
): Record<string, string> {
  const found = wantedTypeMacros(loadPrograms(build, sources)).flatMap((macro) => {
    const type = macro in build.defines ? undefined : typeOf(macro);
    return type ? [[macro, type]] : [];
  });
  const defines = withOriginalTypes({ ...Object.fromEntries(found), ...build.defines });
  return found.length > 0 ? withTypeMacros({ ...build, defines }, sources, typeOf) : defines;
}

/** The compiler's own macros start with underscores; those that we do not define are for other chips. */
export function isBuildMacro({ text }: { text: string }): boolean {
  return !/^(_|ASCENDC_)/.test(text);
}
