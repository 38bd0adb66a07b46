// Everything about a Matmul that is settled once it has its tiling.
import { unboxed } from "../../arithmetic";
import {
  CONSTANT_TILING_SHARE,
  PARTIAL_CONSTANT_SAVING,
  RUNTIME_TILING_COSTS,
  type ScalarCosts,
} from "../../chips/matmul-costs";
import type { Core } from "../../machine/core";
import { KernelError } from "../../machine/interrupts";
import { cursor } from "../../machine/sites";
import { checkMatmulSupported } from "../../rules/matmul/matmul-support";
import { reportTilingFaults, tilingFaults, tilingRule, type TilingFault } from "../../rules/matmul/tiling";
import { t } from "../../text";
import type { MatmulCallbacks } from "./callbacks";
import { IterateOrder, NBuffer33MatmulPolicy, ScheduleType, type MatmulConfig, type MatmulPolicy } from "./config";
import { NOT_CONSTANT, type MatmulApiStaticTiling } from "./constant-tiling";
import { LayoutMode, type MatmulTypes } from "./matmul-type";
import { originOf, TILING_FIELDS, type TCubeTiling, type TilingFields, type TilingOrigin } from "./tiling";

/** What the constructor of a Matmul was given. */
export interface Declaration {
  types: MatmulTypes;
  config: MatmulConfig;
  constants: MatmulApiStaticTiling | undefined;
  policy: MatmulPolicy;
  callbacks: MatmulCallbacks;
  site: number;
}

export interface Plan extends Declaration {
  tiling: TilingFields;
  origin: TilingOrigin | undefined;
  constancy: "none" | "partial" | "full";
  isNBuffer: boolean;
  /** Whether the vector cores ask the cube core for the work. */
  isServed: boolean;
  costs: ScalarCosts;
  /** Where the tiling was given. */
  initSite: number;
  /** Equal for plans that lay out their buffers alike. */
  key: string;
}

export function constancyOf({ constants }: Declaration): Plan["constancy"] {
  if (!constants || constants.baseM === NOT_CONSTANT) return "none";
  return constants.singleCoreM === NOT_CONSTANT ? "partial" : "full";
}

/** Checks the tiling. Gives nothing if the Matmul cannot run; outside the static read, that ends the launch. */
export function makePlan(
  core: Core,
  declaration: Declaration,
  given: TCubeTiling | null,
  isServed: boolean,
): Plan | undefined {
  const { types, config, constants, policy } = declaration;
  const constancy = constancyOf(declaration);
  const isNBuffer = policy.name === NBuffer33MatmulPolicy.name;
  if (typeof given !== "object" && !core.isStatic)
    throw new KernelError(t("{0} needs a TCubeTiling here.", core.site.callee));
  const runtime = given === null ? undefined : readFields(core, given);
  const tiling = { ...(runtime ?? readFields(core, {})) };
  for (const name of TILING_FIELDS) if (constants && constants[name] !== NOT_CONSTANT) tiling[name] = constants[name];
  if (config.iterateOrder !== IterateOrder.UNDEF) tiling.iterateOrder = config.iterateOrder;
  if (constancy === "partial" && runtime) tiling.isBias = Math.min(tiling.isBias, runtime.isBias);
  fillUnsetBuffers(core, tiling);

  const { chip, launch } = core;
  const cores =
    launch.shape.kind === "mix" ? Math.min(chip.vectorCores, chip.cubeCores * launch.shape.ratio) : chip.cubeCores;
  const mismatches = constantFaults(declaration, constancy, runtime);
  const faults =
    mismatches.length > 0
      ? mismatches
      : tilingFaults({ chip, cores, types, config, tiling, isNBuffer, isConstant: constancy === "full" });
  if (isNBuffer && isServed) {
    faults.unshift({
      message: t("NBuffer33MatmulPolicy works only on the cube core itself, not in MIX mode. Use kernel.cube."),
      isFatal: false,
    });
  }
  if (config.scheduleType === ScheduleType.OUTER_PRODUCT && isServed && types.a.layout === LayoutMode.NONE) {
    faults.unshift({
      message: t("OUTER_PRODUCT works only on the cube core itself, not in MIX mode. Use kernel.cube."),
      isFatal: false,
    });
  }
  if (!checkMatmulSupported(core, declaration, isServed) || !reportTilingFaults(core, faults)) {
    return core.isStatic ? undefined : core.raise("halt");
  }
  warnOfOverriddenFields(core, declaration, runtime);
  return {
    tiling,
    constancy,
    isNBuffer,
    isServed,
    origin: originOf(given),
    initSite: cursor.site,
    costs: costsOf(config, constancy),
    key: Object.values(tiling).join(),
    ...declaration,
  };
}

/** A count of buffers that is left at 0 works on the chip, unless both of L0A's and L0B's are. */
function fillUnsetBuffers(core: Core, tiling: TilingFields): void {
  const standIns = { dbL0A: tiling.dbL0B, dbL0B: tiling.dbL0A, dbL0C: 1 };
  const unset = (["dbL0A", "dbL0B", "dbL0C"] as const).filter((name) => tiling[name] === 0 && standIns[name] !== 0);
  const messages = unset.map((name) => t("{0} is 0, which acts like {1}. Set it to 1 or 2.", name, standIns[name]));
  if (unset.length > 0 && !unset.some((name) => Number.isNaN(standIns[name])))
    core.report(tilingRule, messages.join(" "), { severity: "warning" });
  for (const name of unset) tiling[name] = standIns[name];
}

function readFields(core: Core, given: Partial<TilingFields>): TilingFields {
  const absent = core.isStatic ? NaN : 0;
  const read = (value: unknown): number =>
    typeof value === "number" || typeof value === "boolean" ? unboxed(Number(value)) : absent;
  const fields = TILING_FIELDS.map((name) => [name, core.isStatic ? read(given?.[name]) : read(given[name]) || 0]);
  return Object.fromEntries(fields) as TilingFields;
}

function constantFaults(
  { constants, config, types }: Declaration,
  constancy: Plan["constancy"],
  runtime: TilingFields | undefined,
): TilingFault[] {
  const messages: string[] = [];
  if (!runtime && constancy !== "full") {
    messages.push(
      t(
        "The tiling is null, which needs a fully constant one: give GetMatmulApiTiling a config with singleCoreM, singleCoreN, singleCoreK, basicM, basicN and basicK. Otherwise pass a TCubeTiling.",
      ),
    );
  } else if (!runtime && types.a.layout !== LayoutMode.NONE) {
    messages.push(t("The tiling is null, but a batch Matmul needs a TCubeTiling even when its tiling is constant."));
  }
  if (constants && !config.doNorm && !config.doMultiDataLoad && !config.doIBShareNorm)
    messages.push(t("A constant tiling needs the Norm or the MDL template."));
  return messages.map((message) => ({ message, isFatal: true }));
}

/** The constants win, so the product is right; but a kernel that goes by the host's tiling has other extents in mind. */
function warnOfOverriddenFields(core: Core, { constants }: Declaration, runtime: TilingFields | undefined): void {
  if (!runtime || !constants) return;
  const names = [
    ...(["baseM", "baseN", "baseK"] as const).filter((name) => Math.abs(runtime[name] - constants[name]) > 0),
    ...(["singleCoreM", "singleCoreN", "singleCoreK"] as const).filter((name) => runtime[name] > constants[name]),
  ].filter((name) => constants[name] !== NOT_CONSTANT);
  if (names.length === 0) return;
  const differences = names.map((name) =>
    t("{0} is {1} in the host's tiling, but {2} in the constant one.", name, runtime[name], constants[name]),
  );
  const remedy = t("Matmul goes by the constants. Make the two agree, for example with SetFixSplit.");
  core.report(tilingRule, [...differences, remedy].join(" "), { severity: "warning" });
}

function costsOf(config: MatmulConfig, constancy: Plan["constancy"]): ScalarCosts {
  const full = RUNTIME_TILING_COSTS[config.doMultiDataLoad ? "mdl" : "norm"];
  const saving = { none: 0, partial: PARTIAL_CONSTANT_SAVING, full: 1 }[constancy];
  const cost = (name: keyof ScalarCosts): number =>
    Math.round(full[name] * (1 - saving * (1 - CONSTANT_TILING_SHARE[name])));
  return { setUp: cost("setUp"), tile: cost("tile"), step: cost("step"), copy: cost("copy") };
}
