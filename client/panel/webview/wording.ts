// Names that several views use.
import { PIPE_LABELS, type CoreKind } from "../../../simulator/chips/pipes";
import type { Location } from "../../../simulator/machine/sites";
import { baseName } from "../../../simulator/profile/recording";
import type { PipeUse } from "../../../simulator/profile/summary";
import { t } from "../../../simulator/text";

interface CoreIdentity {
  kind: CoreKind;
  block: number;
  subBlock: number;
}

/** Numbers cores as GetBlockIdx does, which is also how findings and printed text name them. */
export function coreNamer(cores: readonly CoreIdentity[]): (core: CoreIdentity) => string {
  const vectorsPerBlock = cores.reduce((most, { subBlock }) => Math.max(most, subBlock + 1), 1);
  return ({ kind, block, subBlock }) => {
    if (kind === "vector") return t("Vector core {0}", String(block * vectorsPerBlock + subBlock));
    return kind === "cube" ? t("Cube core {0}", String(block)) : t("Core {0}", String(block));
  };
}

export function coreKindName(kind: CoreKind): string {
  return { cube: t("Cube cores"), vector: t("Vector cores"), unified: t("Cores") }[kind];
}

/** Says which kind of core it is on only where a launch has several. */
export function pipeName({ core, pipe }: Pick<PipeUse, "core" | "pipe">, among: readonly PipeUse[]): string {
  if (!among.some((other) => other.pipe === pipe && other.core !== core)) return PIPE_LABELS[pipe];
  return core === "cube" ? t("{0} (cube)", PIPE_LABELS[pipe]) : t("{0} (vector)", PIPE_LABELS[pipe]);
}

export function placeName({ file, line }: Location): string {
  return `${baseName(file)}:${line}`;
}

export function dateName(milliseconds: number): string {
  const style = { dateStyle: "medium", timeStyle: "short" } as const;
  try {
    return new Date(milliseconds).toLocaleString(document.documentElement.lang, style);
  } catch {
    // The language comes from the environment, and need not be a valid tag.
    return new Date(milliseconds).toLocaleString(undefined, style);
  }
}
