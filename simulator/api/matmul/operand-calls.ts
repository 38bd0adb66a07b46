// The half of a Matmul that says what to multiply.
import { Memory } from "../../chips/memories";
import { Pipe } from "../../chips/pipes";
import { currentCore, type Core } from "../../machine/core";
import { KernelError } from "../../machine/interrupts";

import { uint64_t, type DType } from "../../numeric/dtype";
import { apiMisuse } from "../../rules/calls/api-misuse";
import { checkedInteger } from "../../rules/calls/parameter-range";
import { checkCoreHasPipe } from "../../rules/calls/unsupported";
import { checkBiasType } from "../../rules/matmul/matmul-support";
import { biasTableFaults, rowLengthFaults, tilingRule } from "../../rules/matmul/tiling";
import { t } from "../../text";
import { checkMemory } from "../cube/fractals";
import { factorBits } from "../cube/quantisation";
import type { GlobalTensor } from "../memory/global-tensor";
import type { LocalTensor } from "../memory/local-tensor";
import { checkedTensor } from "../memory/operands";
import type { TPipe } from "../memory/pipe";
import type { Tensor } from "../memory/tensor";
import { isInL0C, isInL1, isInUb, SIDES, type Side } from "./footprints";
import type { MatmulType } from "./matmul-type";
import { makePlan, type Declaration, type Plan } from "./plan";
import { Session } from "./session";
import type { TCubeTiling } from "./tiling";

export type AnyTensor<T extends DType> = GlobalTensor<T> | LocalTensor<T>;

const INT32_MAX = 0x7fffffff;

export abstract class MatmulOperands<A extends DType, B extends DType, Bias extends DType> {
  /** @internal Its place in REGIST_MATMUL_OBJ if the cube core serves it; otherwise -1. */
  servedIndex = -1;
  private current: Session | undefined;

  /** @internal */
  protected constructor(
    /** @internal */
    readonly declaration: Declaration,
  ) {}

  /** Gives the Matmul its tiling, if REGIST_MATMUL_OBJ did not, or another one. null needs a fully constant tiling. */
  Init(tiling: TCubeTiling | null, _pipe?: TPipe): void {
    const core = currentCore();
    const isServed = this.servedIndex >= 0;
    if (!isServed && !checkCoreHasPipe(core, "Matmul", Pipe.M)) return;
    const plan = makePlan(core, this.declaration, tiling, isServed);
    this.current = plan && new Session(core, plan, this.servedIndex);
  }

  /** Sets A, from the first element of this core's share. `isTransposeA` needs isTrans in its MatmulType. */
  SetTensorA(tensor: AnyTensor<A>, isTransposeA = false): void {
    this.setOperand("a", tensor, isTransposeA);
  }

  /** Sets B, from the first element of this core's share. `isTransposeB` needs isTrans in its MatmulType. */
  SetTensorB(tensor: AnyTensor<B>, isTransposeB = false): void {
    this.setOperand("b", tensor, isTransposeB);
  }

  /** Adds a row to every row of the result, from this core's first column on. The tiling needs isBias. */
  SetBias(bias: AnyTensor<Bias>): void {
    const session = this.session();
    if (!session) return;
    const { core, plan } = session;
    const [fault] = biasTableFaults(core.chip, plan.tiling.baseN);
    if (plan.tiling.isBias === 0) {
      return core.report(
        tilingRule,
        t("isBias is 0, so the tiling has no room for a bias. Call EnableBias(true) before GetTiling."),
      );
    }
    if (fault) return core.report(tilingRule, fault);
    const { a, bias: type } = plan.types;
    if (this.accepts(core, "bias", bias, type) && checkBiasType(core, a.T, type.T)) session.setSource("bias", bias);
  }

  /** Stops adding the bias. */
  DisableBias(): void {
    delete this.session()?.settings.sources.bias;
  }

  /** The CANN 8 name of DisableBias. */
  ClearBias(): void {
    this.DisableBias();
  }

  /** Changes the shape of the whole matrices, which gives the length of their rows. `orgKc` is that of C's, if not N. */
  SetOrgShape(orgM: number, orgN: number, orgKa: number, orgKb = orgKa, orgKc = 0): void {
    const session = this.session();
    if (!session) return;
    const { core, plan } = session;
    const [m, n, ka, kb, kc] = Object.entries({ orgM, orgN, orgKa, orgKb, orgKc }).map(([name, extent]) =>
      checkedInteger(core, name, extent, 0, INT32_MAX),
    );
    const [fault] = SIDES.flatMap((side) => [
      ...rowLengthFaults(plan, side, side === "a" ? m : n, side === "a" ? ka : kb),
    ]);
    if (fault) core.report(tilingRule, fault);
    session.settings.whole = { m, n, ka, kb, kc };
    session.coverage.noteReshaped();
    session.restart();
  }

  /** Changes the shape of this core's share. */
  SetSingleShape(singleM: number, singleN: number, singleK: number): void {
    this.SetTail(singleM, singleN, singleK);
  }

  /** Changes the shape of this core's share, as a core at the edge must; -1 keeps an extent. */
  SetTail(tailM = -1, tailN = -1, tailK = -1): void {
    const session = this.session();
    if (!session) return;
    const { core, plan, settings } = session;
    for (const [axis, given] of [
      ["m", tailM],
      ["n", tailN],
      ["k", tailK],
    ] as const) {
      if (given === -1) continue;
      const name = axis.toUpperCase() as "M" | "N" | "K";
      settings.single[axis] = checkedInteger(core, `single${name}`, given, 0, INT32_MAX);
      checkConstantBound(core, plan, `singleCore${name}`, given);
    }
    session.restart();
  }

  /** Scales the whole result by one factor on its way to half or int8_t. QuantMode_t describes its 64 bits. */
  SetQuantScalar(quantScalar: number | bigint): void {
    const settings = this.session()?.settings;
    if (!settings) return;
    settings.factor = factorBits(quantScalar);
    delete settings.sources.factors;
  }

  /** Scales each column of the result by its own factor, from this core's first column on. */
  SetQuantVector(quantTensor: AnyTensor<uint64_t>): void {
    const session = this.session();
    if (!session || !checkMemory(session.core, "quantTensor", quantTensor, Memory.GM, Memory.L1)) return;
    checkElementType(session.core, quantTensor, uint64_t);
    session.setSource("factors", quantTensor);
  }

  /** Rounds floats to HF32 before they are multiplied, which doubles the rate. `transMode` 1 sends ties towards zero. */
  SetHF32(enableHF32 = false, transMode = 0): void {
    const settings = this.session()?.settings;
    if (settings) settings.hf32 = !enableHF32 ? "off" : transMode === 1 ? "tiesToZero" : "tiesToEven";
  }

  /** Gives the callbacks their tilingPtr. It can be any value here, such as the tiling itself. */
  SetUserDefInfo(tilingPtr: unknown): void {
    const settings = this.session()?.settings;
    if (settings) settings.userData = [tilingPtr, settings.userData[1]];
  }

  /** Gives the callbacks their dataPtr. It can be any value here, such as a GlobalTensor. */
  SetSelfDefineData(dataPtr: unknown): void {
    const settings = this.session()?.settings;
    if (settings) settings.userData = [settings.userData[0], dataPtr];
  }

  /** @internal Nothing where calls have no effect: on the other kind of core, or after a fault in the static read. */
  protected session(): Session | undefined {
    if (this.current) return this.current;
    const core = currentCore();
    if (core.isStatic || (this.servedIndex < 0 && !core.has(Pipe.M) && this.skipsOtherCores(core))) return undefined;
    return core.halt(apiMisuse, t("This Matmul has no tiling yet. Pass it to REGIST_MATMUL_OBJ, or call Init."));
  }

  /** @internal Whether a call on a vector core is no fault of its own. */
  protected abstract skipsOtherCores(core: Core): boolean;

  /** @internal Whether a tensor is what its MatmulType says. */
  protected accepts(core: Core, role: string, tensor: Tensor, type: MatmulType): boolean {
    checkElementType(core, tensor, type.T);
    const memory = isInL1(type) ? Memory.L1 : isInUb(type) ? Memory.UB : isInL0C(type) ? Memory.L0C : Memory.GM;
    return checkMemory(core, role, tensor, memory);
  }

  private setOperand(side: Side, tensor: Tensor, isTransposed: boolean): void {
    const session = this.session();
    if (!session) return;
    const { core, plan } = session;
    const name = side.toUpperCase();
    const { isTrans, T } = plan.types[side];
    if (!this.accepts(core, name, tensor, plan.types[side]) && !core.isStatic) core.raise("halt");
    // The blocks of a 16-bit type take the same room either way, so only those may switch.
    const isKnown = !Number.isNaN(Number(isTransposed));
    if (isKnown && Boolean(isTransposed) !== isTrans && (isTransposed || T.bytes !== 2)) {
      core.report(
        tilingRule,
        t(
          "isTranspose{0} is {1}, but the MatmulType of {0} has isTrans = {2}. Make the two agree.",
          name,
          String(Boolean(isTransposed)),
          String(isTrans),
        ),
      );
    }
    session.setSource(side, tensor, isKnown ? Boolean(isTransposed) : isTrans);
  }
}

export function checkElementType(core: Core, tensor: Tensor, dtype: DType): void {
  if (checkedTensor(core, tensor).dtype === dtype) return;
  throw new KernelError(
    t("{0} needs a tensor of {1} here, not of {2}.", core.site.callee, dtype.name, tensor.dtype.name),
  );
}

function checkConstantBound(core: Core, plan: Plan, field: `singleCore${"M" | "N" | "K"}`, extent: number): void {
  if (plan.constancy !== "full" || !(extent > plan.tiling[field])) return;
  core.report(
    tilingRule,
    t(
      "{0} is {1} in the constant tiling, so a share cannot be {2}. Raise the constant.",
      field,
      plan.tiling[field],
      extent,
    ),
  );
}
