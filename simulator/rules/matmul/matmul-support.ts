// Which types, positions and switches Matmul takes on each chip.
import { accumulatorOf } from "../../api/cube/fractals";
import { isInL0C, isInL1, isQuantised, isInUb } from "../../api/matmul/footprints";
import { ScheduleType } from "../../api/matmul/config";
import { CubeFormat, type MatmulType } from "../../api/matmul/matmul-type";
import type { Declaration } from "../../api/matmul/plan";
import { positionName, TPosition } from "../../api/memory/positions";
import type { TypesByArch } from "../../api/table";
import type { Core } from "../../machine/core";
import { bfloat16_t, float, half, int32_t, int4b_t, int8_t, type DType } from "../../numeric/dtype";
import { t } from "../../text";
import { checkType, unsupported } from "../calls/unsupported";

export const MATMUL_INPUT_TYPES: TypesByArch = {
  "310P": [half, int8_t],
  "310B": [half, bfloat16_t, float, int8_t],
  A2: [half, bfloat16_t, float, int8_t, int4b_t],
};

function resultTypesOf(input: DType): DType[] {
  if (input.kind !== "float") return input === int8_t ? [int32_t, half, int8_t] : [int32_t, half];
  return input === float ? [float, half, bfloat16_t] : [float, half, bfloat16_t, int8_t];
}

export function checkBiasType(core: Core, input: DType, bias: DType): boolean {
  return checkType(
    core,
    t("the bias of a Matmul on {0}", input.name),
    bias,
    accumulatorOf(input) === float ? (core.chip.arch === "310P" ? [float] : [float, half]) : [int32_t],
  );
}

export function checkMatmulSupported(core: Core, declaration: Declaration, isServed: boolean): boolean {
  const { a, b, c } = declaration.types;
  const problem = problemOf(core, declaration, isServed);
  if (problem) core.report(unsupported, problem);
  return (
    !problem &&
    checkType(core, "Matmul", a.T, MATMUL_INPUT_TYPES[core.chip.arch]!) &&
    checkType(core, t("the B of a Matmul on {0}", a.T.name), b.T, [a.T]) &&
    checkType(
      core,
      t("the C of a Matmul on {0}", a.T.name),
      c.T,
      isInL0C(c) ? [accumulatorOf(a.T)] : resultTypesOf(a.T),
    )
  );
}

function problemOf(
  { chip, kind, launch }: Core,
  { types, config, constants, policy, callbacks }: Declaration,
  isServed: boolean,
): string | undefined {
  if (!(chip.arch in MATMUL_INPUT_TYPES)) return t("{0} has no {1}.", chip.name, "Matmul");
  if (chip.arch !== "A2" && constants) return t("{0} has no {1}.", chip.name, "GetMatmulApiTiling");
  if (chip.arch !== "A2" && policy.name !== "MatmulPolicy") return t("{0} has no {1}.", chip.name, policy.name);
  const isOuterProduct = config.scheduleType === ScheduleType.OUTER_PRODUCT;
  if (chip.arch !== "A2" && isOuterProduct) return t("{0} has no {1}.", chip.name, "OUTER_PRODUCT");
  if (chip.arch !== "A2" && config.isPartialOutput) return t("{0} has no {1}.", chip.name, "isPartialOutput");
  const hasCallback = Boolean(callbacks.a || callbacks.b || callbacks.c);
  const lacking = [
    // With no vector core beside it, a cube core is its own master anyway.
    ...(config.enableMixDualMaster && launch.shape.kind === "mix" ? ["enableMixDualMaster"] : []),
    ...(config.intraBlockPartSum ? ["intraBlockPartSum"] : []),
    ...(hasCallback && isServed ? ["MatmulCallBackFunc (kernel.mix)"] : []),
    ...(callbacks.c && (types.c.format !== CubeFormat.ND || isQuantised(types)) ? ["DataCopyOut (NZ, SetQuant…)"] : []),
  ];
  if (lacking.length > 0) return t("The Workbench's Matmul does not have {0}.", lacking.join(", "));
  const roles: [string, MatmulType][] = [
    ["A", types.a],
    ["B", types.b],
    ["C", types.c],
  ];
  for (const [role, type] of roles) {
    const { pos, format } = type;
    // A C that is declared in UB may still be sent to GM.
    if (isInUb(type) && role !== "C" && kind === "cube" && !isServed) {
      return t(
        "{0} is at {1}, but the cube cores of {2} have no UB. Use GM, or a Matmul in a kernel.mix.",
        role,
        positionName(pos),
        chip.name,
      );
    }
    const isKept = role === "C" && isInL0C(type) && !isServed && chip.arch === "A2";
    if (pos !== TPosition.GM && !isInUb(type) && !isKept && !(isInL1(type) && (role !== "C" || !isServed))) {
      return t("The Workbench's Matmul does not take {0} at {1}.", role, positionName(pos));
    }
    const formats =
      isInL1(type) || isKept
        ? [CubeFormat.NZ]
        : [CubeFormat.ND, CubeFormat.NZ, ...({ A: [CubeFormat.VECTOR], C: [CubeFormat.ND_ALIGN] }[role] ?? [])];
    if (!formats.includes(format))
      return t("{0} at {1} cannot have the format {2}.", role, positionName(pos), CubeFormat[format]);
  }
  return undefined;
}
