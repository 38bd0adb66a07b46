// Lets a launch file import kernels from real Ascend C.
import { basename } from "node:path";
import { untranslatedCode } from "../simulator/api/cpp/rules";
import { GlobalBuffer } from "../simulator/launch/buffers";
import { SourceFault } from "../simulator/loader/compiled-module";
import type { ForeignLanguage } from "../simulator/loader/foreign";
import { KernelError } from "../simulator/machine/interrupts";
import { t } from "../simulator/text";
import { spellDefines, typeMacrosOfLaunch, withTypeMacros } from "./defines";
import { findingsOf } from "./findings";
import { unreadable } from "./syntax/parser";
import type { KernelBody } from "./translate/kernels";
import { isArithmetic } from "./translate/types";
import { loadPrograms, translate } from "./translation";

export const ascendCpp: ForeignLanguage = {
  handles: (path) => /\.(asc|cpp|cc|cxx|cce|h|hpp)$/i.test(path),

  translate(path, kernelName, { chip, args, templateArgs, defines: given, tilingKey }, sources) {
    const stated = spellDefines(given, tilingKey);
    const programs = loadPrograms({ path, chip, defines: stated }, sources);
    const defines = withTypeMacros(
      { path, chip, defines: stated },
      sources,
      typeMacrosOfLaunch(programs, kernelName, args),
    );
    const { unit, faults, kernels } = translate(
      { purpose: "run", path, chip, defines, kernelName, args, templateArgs, tilingKey },
      sources,
    );
    if (kernels.length === 0) {
      const hiding = programs[0].skipped.find(({ tokens }) => tokens.some(({ text }) => text === kernelName));
      const names = programs[0].kernels.map(({ name }) => name).join(", ");
      throw hiding
        ? unreadable(hiding)
        : new KernelError(
            names
              ? t("{0} has no kernel named {1}. Its kernels are {2}.", basename(path), kernelName, names)
              : t("{0} has no __global__ function.", basename(path)),
          );
    }
    // A limit of ours stops the launch only if it is reached. An error would have stopped the compiler.
    const error = faults.find(
      (fault) => fault.rule !== untranslatedCode && findingsOf([fault], path, sources).length > 0,
    );
    if (error) throw new SourceFault(error.message, error.location, error.rule);
    checkArguments(kernels[0], args, tilingKey);
    return unit;
  },
};

/** The wildcard declaration of a C++ import lets TypeScript accept any arguments. */
function checkArguments(
  { described, state }: KernelBody,
  args: readonly unknown[],
  tilingKey: number | bigint | undefined,
): void {
  const names = described.map(({ name }) => name?.text ?? "_");
  if (described.length > 0 && args.length !== described.length) {
    throw new KernelError(
      t(
        "{0} takes {1} arguments ({2}), but args has {3}.",
        state.entry.name,
        described.length,
        names.join(", "),
        args.length,
      ),
    );
  }
  described.forEach(({ declared: { type }, tiling }, index) => {
    const given = args[index];
    const isNumber = ["number", "bigint", "boolean"].includes(typeof given);
    if (isArithmetic(type) && !isNumber)
      throw new KernelError(t("The launch must give a number for {0}.", names[index]));
    const isUsed = !tiling && state.parameterUses.has(described[index].name!);
    if (type.kind === "gm" && isUsed && isNumber && !(given instanceof GlobalBuffer))
      throw new KernelError(t("The launch must give a buffer for {0}.", names[index]));
  });
  const { tilingKeys } = state;
  if (tilingKeys.length > 0 && !tilingKeys.includes(BigInt(tilingKey ?? 0)) && tilingKey === undefined) {
    throw new KernelError(
      t(
        "This kernel chooses its work by the tiling key. Give the launch a tilingKey: one of {0}.",
        tilingKeys.join(", "),
      ),
    );
  }
}
