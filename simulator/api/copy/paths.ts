import { ARCHS, type Arch } from "../../chips/chips";
import { Memory } from "../../chips/memories";
import { Pipe } from "../../chips/pipes";
import type { Core } from "../../machine/core";
import { reportWrongCore, unsupported } from "../../rules/calls/unsupported";
import { t } from "../../text";

export interface CopyPath {
  from: Memory;
  to: Memory;
  pipe: Pipe;
  /** Which kind of core runs it, where cores are split. */
  core: "cube" | "vector";
  archs: readonly Arch[];
  /** The bytes in one unit of blockLen and dstStride. */
  unit: number;
}

const { GM, UB, L1, BT, FB } = Memory;

/** The paths of a plain DataCopy. */
export const COPY_PATHS: readonly CopyPath[] = [
  { from: GM, to: UB, pipe: Pipe.MTE2, core: "vector", archs: ARCHS, unit: 32 },
  { from: UB, to: GM, pipe: Pipe.MTE3, core: "vector", archs: ARCHS, unit: 32 },
  { from: UB, to: UB, pipe: Pipe.V, core: "vector", archs: ARCHS, unit: 32 },
  { from: GM, to: L1, pipe: Pipe.MTE2, core: "cube", archs: ARCHS, unit: 32 },
  { from: UB, to: L1, pipe: Pipe.MTE3, core: "vector", archs: ["310P", "310B", "A2"], unit: 32 },
  { from: L1, to: GM, pipe: Pipe.MTE3, core: "cube", archs: ["A2"], unit: 32 },
  { from: L1, to: BT, pipe: Pipe.MTE1, core: "cube", archs: ["310B", "A2"], unit: 64 },
  { from: L1, to: FB, pipe: Pipe.FIX, core: "cube", archs: ["310B", "A2"], unit: 128 },
];

/** From GM into the TSCM position, on a vector core of a MIX kernel. */
export const RELAYED_PATH: CopyPath = { from: GM, to: L1, pipe: Pipe.MTE3, core: "vector", archs: ["A2"], unit: 32 };

/** The path between two memories, or nothing if this core does not run it. Only a MIX kernel's other core is silent. */
export function findPath(
  core: Core,
  name: string,
  paths: readonly CopyPath[],
  from: Memory,
  to: Memory,
): CopyPath | undefined {
  const { chip, kind, launch } = core;
  const path = paths.find((candidate) => candidate.from === from && candidate.to === to);
  if (!path?.archs.includes(chip.arch)) {
    core.report(unsupported, t("On {0}, {1} has no path from {2} to {3}.", chip.name, name, Memory[from], Memory[to]));
    return undefined;
  }
  const crossesCores = chip.splitCores && from === UB && to === L1;
  if (launch.shape.kind === "mix" || kind === "unified")
    return kind === "unified" || kind === path.core ? path : undefined;
  if (kind === path.core && !crossesCores) return path;
  const missing = kind === "cube" ? UB : L1;
  reportWrongCore(core, t("This {0} needs {1}", name, Memory[missing]));
  return undefined;
}
