import { basename, resolve } from "node:path";
import { untranslatedCode } from "../simulator/api/cpp/rules";
import { assumedChip } from "../simulator/launch/plan";
import { DEFAULT_LIMITS, type Limits } from "../simulator/limits";
import { SourceFault } from "../simulator/loader/compiled-module";
import { Sources } from "../simulator/loader/sources";
import type { Finding } from "../simulator/rules/findings";
import { t } from "../simulator/text";
import { ASSUMED_TYPE, isBuildMacro, spellDefines, withTypeMacros } from "./defines";
import { asFault } from "./faults";
import { findingsOf } from "./findings";
import { spanOf, startOfFile } from "./preprocess/tokens";
import { startParser, unreadable } from "./syntax/parser";
import { loadPrograms, translate } from "./translation";

export interface ImportOptions {
  chip?: string;
  defines?: Record<string, unknown>;
  templateArgs?: readonly unknown[];
  tilingKey?: number | bigint;
  unsaved?: Record<string, string>;
  limits?: Partial<Limits>;
}

/** Translates the kernels of a C++ file into a kernel file. `text` is empty if the file could not be read at all. */
export async function importCpp(
  file: string,
  options: ImportOptions = {},
): Promise<{ text: string; findings: Finding[] }> {
  await startParser();
  const path = resolve(file);
  const sources = new Sources(options.unsaved ?? {}, { ...DEFAULT_LIMITS, ...options.limits });
  const { templateArgs, tilingKey } = options;
  const chip = assumedChip(options);
  try {
    const stated = spellDefines(options.defines, tilingKey);
    const programs = loadPrograms({ path, chip, defines: stated }, sources);
    const defines = withTypeMacros({ path, chip, defines: stated }, sources, () => ASSUMED_TYPE);
    const assumed = Object.keys(defines).filter((name) => name.startsWith("DTYPE_") && !(name in stated));
    const choices = Object.entries(defines)
      .filter(([name]) => !name.startsWith("ORIG_"))
      .map(([name, value]) => `, ${name}=${value}`);
    const header = [
      `// Translated from ${basename(path)} for ${chip.name}${choices.join("")}.`.replace(
        /[\r\n\u2028\u2029\uE000-\uE002]/g,
        " ",
      ),
    ];
    const { unit, faults, kernels } = translate(
      { purpose: "import", path, chip, defines, templateArgs, tilingKey, header },
      sources,
    );
    if (kernels.length === 0) {
      const hiding = programs[0].skipped.find(({ tokens }) => tokens.some(({ text }) => text === "__global__"));
      throw hiding ? unreadable(hiding) : new SourceFault(t("{0} has no __global__ function.", basename(path)));
    }
    const { preprocessed } = kernels[0].state.program;
    const firstUse = programs[0].tokens.find(({ text }) => assumed.includes(text));
    const notes = [
      ...(assumed.length > 0
        ? [
            new SourceFault(
              t(
                "The build defines {0}; here {1} is assumed. Choose another type with --define.",
                assumed.join(", "),
                ASSUMED_TYPE,
              ),
              firstUse ? spanOf(firstUse) : startOfFile(path),
              untranslatedCode,
            ),
          ]
        : []),
      ...preprocessed.undefinedValues
        .filter(isBuildMacro)
        .map(
          (name) =>
            new SourceFault(
              t("{0} is not defined, so it counts as 0 here. If the build defines it, use --define.", name.text),
              spanOf(name),
              untranslatedCode,
            ),
        ),
    ];
    return { text: unit.text, findings: findingsOf([...faults, ...notes], path, sources) };
  } catch (thrown) {
    return { text: "", findings: findingsOf([asFault(thrown, path)], path, sources) };
  }
}
