// The constraints on a TCubeTiling. Each message starts with the field at fault. NaN, an unknown, breaks none.
import { elementsPerBlock, ACCUMULATOR_BYTES, FRACTAL_LINES } from "../../api/cube/fractals";
import { IterateOrder, ScheduleType, type MatmulConfig } from "../../api/matmul/config";
import {
  baseKUnit,
  biasBytes,
  FIELDS_OF,
  isInL1,
  l0Bytes,
  l0cBytes,
  l1BlockBytes,
  l1Bytes,
  rowsRunAlongK,
  SIDES,
  tilesAtOnce,
  type Side,
} from "../../api/matmul/footprints";
import { NBUFFER_BLOCKS, stepsNest } from "../../api/matmul/host/l1-search";
import { CubeFormat, LayoutMode, type MatmulTypes } from "../../api/matmul/matmul-type";
import type { TilingFields } from "../../api/matmul/tiling";
import { TPosition } from "../../api/memory/positions";
import { alignUp, ceilDiv } from "../../arithmetic";
import type { Chip } from "../../chips/chips";
import { Memory } from "../../chips/memories";
import type { Core } from "../../machine/core";
import { t } from "../../text";
import { defineRule } from "../rule";

export const tilingRule = defineRule({
  id: "tiling",
  severity: "error",
  summary: "A TCubeTiling, template or policy constraint is broken.",
  consequences: "all",
});

export interface TilingSubject {
  chip: Chip;
  /** The most cores that can each take a share. */
  cores: number;
  types: MatmulTypes;
  config: MatmulConfig;
  tiling: TilingFields;
  isNBuffer?: boolean;
  /** A constant tiling has no core count, and its shape is only a bound. */
  isConstant?: boolean;
}

export interface TilingFault {
  message: string;
  /** Whether no schedule can be made from the tiling at all. */
  isFatal: boolean;
}

type Field = keyof TilingFields;

const MAX_ND_ROW = 65535;
const MAX_LISTED = 4;

const SIZES: readonly Field[] = [
  ...(["M", "N", "Ka", "Kb", "singleCoreM", "singleCoreN", "singleCoreK", "baseM", "baseN", "baseK"] as const),
  ...(["depthA1", "depthB1", "stepM", "stepN", "stepKa", "stepKb"] as const),
];

const CHOICES: [Field, number, number][] = [
  ["isBias", 0, 1],
  ["iterateOrder", 0, 1],
  ["dbL0A", 1, 2],
  ["dbL0B", 1, 2],
  ["dbL0C", 1, 2],
];

export function tilingFaults(subject: TilingSubject): TilingFault[] {
  const fatal = (message: string): TilingFault => ({ message, isFatal: true });
  // Everything else is computed from these, so their faults come alone.
  const malformed = [...valueFaults(subject)];
  if (malformed.length > 0) return malformed.map(fatal);
  const others = [
    ...nBufferFaults(subject),
    ...scheduleFaults(subject),
    ...shapeFaults(subject),
    ...stepFaults(subject),
    ...formatFaults(subject),
  ];
  return [
    ...[...alignmentFaults(subject), ...capacityFaults(subject)].map(fatal),
    ...others.map((message) => ({ message, isFatal: false })),
  ];
}

/** Reports all faults as one finding, and says whether a schedule can be made all the same. */
export function reportTilingFaults(core: Core, faults: readonly TilingFault[]): boolean {
  if (faults.length === 0) return true;
  const listed = faults.slice(0, MAX_LISTED).map(({ message }) => message);
  if (faults.length > MAX_LISTED) listed.push(t("The tiling has {0} more faults.", faults.length - MAX_LISTED));
  core.report(tilingRule, listed.join(" "));
  return !faults.some(({ isFatal }) => isFatal);
}

function* valueFaults({ tiling }: TilingSubject): Generator<string> {
  for (const name of SIZES) {
    if (tiling[name] <= 0 || tiling[name] % 1 > 0)
      yield t("{0} is {1}, but must be a whole number above 0.", name, tiling[name]);
  }
  for (const [name, one, other] of CHOICES) {
    const value = tiling[name];
    if (value !== one && value !== other && !Number.isNaN(value))
      yield t("{0} is {1}, but must be {2} or {3}.", name, value, one, other);
  }
}

function* multipleFaults(name: string, value: number, unit: number, reason: string): Generator<string> {
  if (value % unit > 0)
    yield t(
      "{0} is {1}, but {2} needs a multiple of {3}, such as {4}.",
      name,
      value,
      reason,
      unit,
      alignUp(value, unit),
    );
}

function* alignmentFaults({ tiling, types, config }: TilingSubject): Generator<string> {
  const fractal = t("a fractal");
  yield* multipleFaults("baseM", tiling.baseM, FRACTAL_LINES, fractal);
  yield* multipleFaults("baseN", tiling.baseN, FRACTAL_LINES, fractal);
  yield* multipleFaults("baseK", tiling.baseK, baseKUnit(types), fractal);
  // A block of 8-bit or 4-bit elements that is cut out of a larger NZ matrix must start on one of its column groups.
  for (const side of SIDES) {
    const { T, isTrans, format } = types[side];
    const names = FIELDS_OF[side];
    const [base, step, single] = rowsRunAlongK(side, isTrans)
      ? (["baseK", names.stepK, "singleCoreK"] as const)
      : ([names.base, names.step, names.single] as const);
    const isCutOut = format === CubeFormat.NZ || isInL1(types[side]) || (config.doMultiDataLoad && tiling[step] > 1);
    if (isCutOut && tiling[single] > tiling[base] && tiling[base] % FRACTAL_LINES === 0) {
      yield* multipleFaults(base, tiling[base], elementsPerBlock(T), t("a fractal of {0}", T.name));
    }
  }
  if (types.c.format === CubeFormat.NZ && tiling.singleCoreN > tiling.baseN && tiling.baseN % FRACTAL_LINES === 0) {
    yield* multipleFaults("baseN", tiling.baseN, elementsPerBlock(types.c.T), t("a fractal of {0}", types.c.T.name));
  }
}

function* capacityFaults({ tiling, types, chip, config, isConstant }: TilingSubject): Generator<string> {
  const { baseM, baseN, baseK, depthA1, depthB1 } = tiling;
  // A count of buffers that the static read does not know is at least 1.
  const dbL0C = tiling.dbL0C || 1;
  function* exceeds(memory: Memory, formula: string, factors: number[], bytes: number): Generator<string> {
    if (!(bytes > chip.capacity[memory])) return;
    yield t(
      "{0} = {1} elements need {2} B of {3}, but {4} has {5} B. Make one of them smaller.",
      formula,
      factors.join(" × "),
      bytes,
      Memory[memory],
      chip.name,
      chip.capacity[memory],
    );
  }
  for (const side of SIDES) {
    const { base, db, l0 } = FIELDS_OF[side];
    const count = tiling[db] || 1;
    yield* exceeds(l0, `${base} × baseK × ${db}`, [tiling[base], baseK, count], l0Bytes(types, side, tiling) * count);
  }
  const factors = [baseM, baseN, dbL0C];
  if (tilesAtOnce(config, tiling) === 1)
    yield* exceeds(Memory.L0C, "baseM × baseN × dbL0C", factors, l0cBytes(tiling) * dbL0C);
  else yield* exceeds(Memory.L0C, "baseM × baseN × dbL0C × 2", [...factors, 2], l0cBytes(tiling) * dbL0C * 2);
  // A constant tiling always has isBias, so it is judged when a bias is set.
  if (tiling.isBias === 1 && !isConstant) yield* biasTableFaults(chip, baseN);
  const bytes = l1Bytes(types, isConstant ? { ...tiling, isBias: 0 } : tiling);
  if (bytes > chip.capacity[Memory.L1]) {
    const [a, b] = SIDES.map((side) => l1BlockBytes(types, side, tiling));
    yield t(
      "depthA1 = {0} blocks of {1} B, depthB1 = {2} blocks of {3} B and {4} B of bias need {5} B of L1, but {6} has {7} B. Lower the depths and their steps.",
      ...[
        depthA1,
        a,
        depthB1,
        b,
        isConstant ? 0 : biasBytes(types, tiling),
        bytes,
        chip.name,
        chip.capacity[Memory.L1],
      ],
    );
  }
}

export function* biasTableFaults(chip: Chip, baseN: number): Generator<string> {
  const most = chip.capacity[Memory.BT] / ACCUMULATOR_BYTES;
  if (most > 0 && baseN > most)
    yield t("baseN is {0}, but with a bias it can be at most {1}, which fills the bias table.", baseN, most);
}

function* shapeFaults({ tiling, chip, cores, types, isConstant }: TilingSubject): Generator<string> {
  if (isConstant) return;
  const { usedCoreNum, M, N, Ka, Kb, singleCoreM, singleCoreN, singleCoreK } = tiling;
  const bounds = [
    ["singleCoreM", "M"],
    ["singleCoreN", "N"],
    ["singleCoreK", Kb < Ka ? "Kb" : "Ka"],
  ] as const;
  for (const [part, whole] of bounds) {
    if (tiling[part] > tiling[whole])
      yield t("{0} is {1}, but cannot exceed {2}, which is {3}.", part, tiling[part], whole, tiling[whole]);
  }
  const shares = ceilDiv(M, singleCoreM) * ceilDiv(N, singleCoreN) * ceilDiv(Math.min(Ka, Kb), singleCoreK);
  if (usedCoreNum < 1 || usedCoreNum > cores || usedCoreNum % 1 > 0) {
    yield t(
      "usedCoreNum is {0}, but must be from 1 to {1} for this kind of kernel on {2}.",
      usedCoreNum,
      cores,
      chip.name,
    );
  } else if (usedCoreNum > shares && types.a.layout === LayoutMode.NONE) {
    yield sharesMessage(usedCoreNum, shares);
  }
}

export function sharesMessage(usedCoreNum: number, shares: number): string {
  return t(
    "usedCoreNum is {0}, but singleCoreM and singleCoreN cut the result into {1} shares. Make the two agree.",
    usedCoreNum,
    shares,
  );
}

function* stepFaults({ tiling, config, types, isNBuffer }: TilingSubject): Generator<string> {
  const { singleCoreK, baseK, stepKa, stepKb } = tiling;
  for (const side of SIDES) {
    const { depth, step, stepK } = FIELDS_OF[side];
    const blocks = tiling[step] * tiling[stepK];
    // Norm can use any room, as is left when a host sets the tiler's stepM and stepN back to 1.
    if (tiling[depth] % blocks > 0 || (config.doMultiDataLoad && tiling[depth] > 2 * blocks)) {
      yield t(
        "{0} is {1}, but must be {2} × {3} = {4}, or {5} for a double buffer.",
        depth,
        tiling[depth],
        step,
        stepK,
        blocks,
        2 * blocks,
      );
    }
    const needed = ceilDiv(singleCoreK, baseK);
    const isSpecial = config.doSpecialMDL && side === "b" && !(tiling.stepN > 2) && tiling.iterateOrder !== 1;
    const mustSpanK = config.doMultiDataLoad && !isNBuffer && !isSpecial && !isInL1(types[side]) && tiling[step] > 1;
    if (mustSpanK && needed > tiling[stepK]) {
      yield t(
        "{0} is {1}, but MDL needs it to be 1 unless {2} covers all of K, which takes {3}.",
        step,
        tiling[step],
        stepK,
        needed,
      );
    }
  }
  if (config.doMultiDataLoad && !isNBuffer && !stepsNest(singleCoreK, baseK, stepKa, stepKb)) {
    const [a, b] = [stepKa, stepKb].map((step) => ceilDiv(singleCoreK, baseK * step));
    yield t(
      "stepKa = {0} and stepKb = {1} walk K in {2} and {3} copies, but MDL needs one count to divide the other.",
      stepKa,
      stepKb,
      a,
      b,
    );
  }
}

function* scheduleFaults({ tiling, config, types }: TilingSubject): Generator<string> {
  if (config.isPartialOutput && !config.doMultiDataLoad) yield t("isPartialOutput needs the MDL template.");
  if (config.scheduleType !== ScheduleType.OUTER_PRODUCT) return;
  if (config.iterateOrder === IterateOrder.UNDEF) yield t("OUTER_PRODUCT needs an iterateOrder in the config.");
  const { singleCoreK, baseK } = tiling;
  if (singleCoreK > baseK && (config.doMultiDataLoad || types.a.layout !== LayoutMode.NONE)) {
    yield t(
      "singleCoreK is {0}, but with MDL or a batch, OUTER_PRODUCT allows at most baseK, which is {1}.",
      singleCoreK,
      baseK,
    );
  }
}

function* formatFaults(subject: TilingSubject): Generator<string> {
  const { tiling, types, isConstant } = subject;
  if (isConstant) return;
  for (const side of SIDES) {
    const { lines, k, single } = FIELDS_OF[side];
    const { format, T } = types[side];
    if (format !== CubeFormat.NZ) {
      yield* rowLengthFaults(subject, side, tiling[lines], tiling[k]);
      continue;
    }
    // An operand that the user has put into L1 is padded there.
    if (isInL1(types[side])) continue;
    const reason = t("an NZ {0}", side.toUpperCase());
    for (const name of [lines, single]) yield* multipleFaults(name, tiling[name], FRACTAL_LINES, reason);
    for (const name of [k, "singleCoreK"] as const)
      yield* multipleFaults(name, tiling[name], elementsPerBlock(T), reason);
  }
}

export function* rowLengthFaults(
  { types, config }: Pick<TilingSubject, "types" | "config">,
  side: Side,
  lines: number,
  k: number,
): Generator<string> {
  const { format, isTrans } = types[side];
  const [name, length] = rowsRunAlongK(side, isTrans) ? [FIELDS_OF[side].k, k] : [FIELDS_OF[side].lines, lines];
  if (format === CubeFormat.NZ || config.intrinsicsCheck || !(length > MAX_ND_ROW)) return;
  yield t(
    "{0} is {1}, but a row of an ND {2} can have at most {3} elements. Turn on the config's intrinsicsCheck.",
    name,
    length,
    side.toUpperCase(),
    MAX_ND_ROW,
  );
}

function* nBufferFaults({ tiling, types, config, isNBuffer }: TilingSubject): Generator<string> {
  if (!isNBuffer) return;
  if (!config.doMultiDataLoad) yield t("NBuffer33MatmulPolicy needs the MDL template. Pass CFG_MDL.");
  for (const side of SIDES) {
    if (types[side].pos === TPosition.GM) continue;
    yield t(
      "NBuffer33MatmulPolicy needs {0} at TPosition.GM, not {1}.",
      side.toUpperCase(),
      TPosition[types[side].pos],
    );
  }
  const remedy = t("Give the tiler ScheduleType.N_BUFFER_33 through SetMatmulConfigParams.");
  const steps = ceilDiv(tiling.singleCoreK, tiling.baseK);
  const tooLarge = (["stepM", "stepKa", "stepKb"] as const).filter((name) => tiling[name] > NBUFFER_BLOCKS);
  const unequal = (["stepKa", "stepKb"] as const).filter((name) => Math.abs(tiling[name] - steps) > 0);
  const faults = [
    ...tooLarge.map((name) =>
      t("{0} is {1}, but NBuffer33MatmulPolicy allows at most {2}.", name, tiling[name], NBUFFER_BLOCKS),
    ),
    ...unequal
      .filter((name) => !tooLarge.includes(name))
      .map((name) =>
        t(
          "{0} is {1}, but NBuffer33MatmulPolicy needs ceil(singleCoreK / baseK), which is {2}.",
          name,
          tiling[name],
          steps,
        ),
      ),
  ];
  yield* faults.map((fault, i) => (i === faults.length - 1 ? `${fault} ${remedy}` : fault));
}
