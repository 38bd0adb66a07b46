// The settings that all tilers share, and the step from them to a TCubeTiling.
import { Memory } from "../../../chips/memories";
import { KernelError } from "../../../machine/interrupts";
import { cursor } from "../../../machine/sites";
import { float, half, type DType } from "../../../numeric/dtype";
import { tilingFaults } from "../../../rules/matmul/tiling";
import { t } from "../../../text";
import { TPosition } from "../../memory/positions";
import { anyValue, defineStruct } from "../../structs";
import { CFG_MDL, CFG_NORM, ScheduleType } from "../config";
import { l0cBytes, l1Bytes } from "../footprints";
import { CubeFormat, MatmulType, type MatmulTypes } from "../matmul-type";
import { ORIGIN, TCubeTiling, type TilingOrigin } from "../tiling";
import { PlatformAscendC } from "./platform";
import { faultOfRequest, whyNothingFits } from "./refusals";
import { NO_LIMITS, UNSET, type Limits, type TilingRequest } from "./request";
import { searchTiling, type Solution } from "./search";

/** Which way Iterate moves first. */
export enum MatrixTraverse {
  /** The tiler chooses. */
  NOSET,
  FIRSTM,
  FIRSTN,
}

/** Whether a quantised result has one factor or one for each column. */
export enum DequantType {
  SCALAR,
  TENSOR,
}

export interface MatmulConfigParams {
  /** 0 for Norm, 1 for MDL. The tilings made here suit both. */
  mmConfigType?: number;
  enableL1CacheUB?: boolean;
  scheduleType?: ScheduleType;
  traverse?: MatrixTraverse;
  enVecND2NZ?: boolean;
}

defineStruct<MatmulConfigParams>("MatmulConfigParams", {
  mmConfigType: anyValue(1),
  enableL1CacheUB: anyValue(false),
  scheduleType: anyValue(ScheduleType.INNER_PRODUCT),
  traverse: anyValue(MatrixTraverse.NOSET),
  enVecND2NZ: anyValue(false),
});

/** The calls that every tiler has. A setter returns 0. */
export abstract class MatmulApiTilingBase {
  /** @internal */
  protected readonly limits: Limits = { ...NO_LIMITS };
  /** @internal */
  protected dimSite = -1;
  /** @internal */
  protected splitsK = false;
  /** @internal */
  protected solution: Solution | undefined;

  private readonly types: MatmulTypes = {
    a: MatmulType(TPosition.GM, CubeFormat.ND, half),
    b: MatmulType(TPosition.GM, CubeFormat.ND, half),
    c: MatmulType(TPosition.GM, CubeFormat.ND, float),
    bias: MatmulType(TPosition.GM, CubeFormat.ND, float),
  };
  /** Fields that pass straight into the tiling. */
  private readonly given = new TCubeTiling();
  private readonly space = new Map<Memory, number>();
  private shape = UNSET;
  private traverse = MatrixTraverse.NOSET;
  private schedule = ScheduleType.INNER_PRODUCT;
  private fixSplitSite = -1;
  private failure = "";

  constructor(private readonly platform: PlatformAscendC = new PlatformAscendC()) {}

  /** @internal */
  protected abstract coresOn(cubeCores: number): number;

  /** Describes A; `isTrans` means that it is stored [K, M]. */
  SetAType(pos: TPosition, format: CubeFormat, dtype: DType, isTrans = false): number {
    return this.set(this.types, { a: MatmulType(pos, format, dtype, isTrans) });
  }

  /** Describes B; `isTrans` means that it is stored [N, K]. */
  SetBType(pos: TPosition, format: CubeFormat, dtype: DType, isTrans = false): number {
    return this.set(this.types, { b: MatmulType(pos, format, dtype, isTrans) });
  }

  /** Describes C. */
  SetCType(pos: TPosition, format: CubeFormat, dtype: DType): number {
    return this.set(this.types, { c: MatmulType(pos, format, dtype) });
  }

  /** Describes the bias. */
  SetBiasType(pos: TPosition, format: CubeFormat, dtype: DType): number {
    return this.set(this.types, { bias: MatmulType(pos, format, dtype) });
  }

  /** The shape to compute; -1 takes that extent from SetOrgShape. */
  SetShape(m: number, n: number, k: number): number {
    this.shape = [m, n, k];
    return 0;
  }

  /** The shape of the whole matrices, which gives the length of their rows. */
  SetOrgShape(orgM: number, orgN: number, orgKa: number, orgKb = orgKa): number {
    return this.set(this.given, { M: orgM, N: orgN, Ka: orgKa, Kb: orgKb });
  }

  /** Makes room for a bias. */
  EnableBias(isBias = false): number {
    return this.set(this.given, { isBias: isBias ? 1 : 0 });
  }

  /** The CANN 8 name of EnableBias. */
  SetBias(isBias = false): number {
    return this.EnableBias(isBias);
  }

  /** Fixes the base block; -1 leaves an extent to the tiler. (128, 256, -1) suits most large shapes of half. */
  SetFixSplit(baseM = -1, baseN = -1, baseK = -1): number {
    this.fixSplitSite = baseM > 0 || baseN > 0 ? cursor.site : -1;
    return this.set(this.limits, { base: [baseM, baseN, baseK] });
  }

  /** Bounds the base block; -1 sets no bound. */
  SetSplitRange(maxBaseM = -1, maxBaseN = -1, maxBaseK = -1, minBaseM = -1, minBaseN = -1, minBaseK = -1): number {
    return this.set(this.limits, { maxBase: [maxBaseM, maxBaseN, maxBaseK], minBase: [minBaseM, minBaseN, minBaseK] });
  }

  /** The bytes of each memory that Matmul may use; -1 means all. It needs no UB here. */
  SetBufferSpace(l1Size = -1, l0CSize = -1, _ubSize = -1, btSize = -1): number {
    this.space.set(Memory.L1, l1Size).set(Memory.L0C, l0CSize).set(Memory.BT, btSize);
    return 0;
  }

  /** Fixes which way Iterate moves first, one tile at a time. */
  SetTraverse(traverse: MatrixTraverse): number {
    this.traverse = traverse;
    return 0;
  }

  /** Says how a result is quantised. The tilings made here have room for either kind. */
  SetDequantType(_dequantType: DequantType): number {
    return 0;
  }

  /** Chooses the schedule. NBuffer33MatmulPolicy and OUTER_PRODUCT need their ScheduleType here, before GetTiling. */
  SetMatmulConfigParams(params: MatmulConfigParams): void;
  /** The same, field by field. */
  SetMatmulConfigParams(
    mmConfigType?: number,
    enableL1CacheUB?: boolean,
    scheduleType?: ScheduleType,
    traverse?: MatrixTraverse,
    enVecND2NZ?: boolean,
  ): void;
  SetMatmulConfigParams(
    first?: MatmulConfigParams | number,
    _cache?: boolean,
    scheduleType?: ScheduleType,
    traverse?: MatrixTraverse,
  ): void {
    const params = typeof first === "object" ? first : { scheduleType, traverse };
    this.schedule = params.scheduleType ?? ScheduleType.INNER_PRODUCT;
    this.traverse = params.traverse ?? MatrixTraverse.NOSET;
  }

  /** The axes of a batch of A, for the layouts other than NORMAL. */
  SetALayout(b: number, s: number, n: number, g: number, d: number): number {
    return this.set(this.given, {
      ALayoutInfoB: b,
      ALayoutInfoS: s,
      ALayoutInfoN: n,
      ALayoutInfoG: g,
      ALayoutInfoD: d,
    });
  }

  /** The axes of a batch of B, for the layouts other than NORMAL. */
  SetBLayout(b: number, s: number, n: number, g: number, d: number): number {
    return this.set(this.given, {
      BLayoutInfoB: b,
      BLayoutInfoS: s,
      BLayoutInfoN: n,
      BLayoutInfoG: g,
      BLayoutInfoD: d,
    });
  }

  /** The axes of a batch of C, for the layouts other than NORMAL. */
  SetCLayout(b: number, s: number, n: number, g: number, d: number): number {
    return this.set(this.given, {
      CLayoutInfoB: b,
      CLayoutInfoS1: s,
      CLayoutInfoN: n,
      CLayoutInfoG: g,
      CLayoutInfoS2: d,
    });
  }

  /** The batches and the shape of one matrix, for LayoutMode.NORMAL. */
  SetBatchInfoForNormal(batchA: number, batchB: number, m: number, n: number, k: number): number {
    const batch = Math.max(batchA, batchB);
    this.SetALayout(batchA, m, 1, 1, k);
    this.SetBLayout(batchB, n, 1, 1, k);
    this.SetCLayout(batch, m, 1, 1, n);
    return this.SetBatchNum(batch);
  }

  /** The most matrices in one IterateBatch. */
  SetBatchNum(batch: number): number {
    return this.set(this.given, { BatchNum: batch });
  }

  /** baseM, as fixed or as GetTiling chose it. */
  GetBaseM(): number {
    return this.solution?.baseM ?? this.limits.base[0];
  }

  /** baseN, as fixed or as GetTiling chose it. */
  GetBaseN(): number {
    return this.solution?.baseN ?? this.limits.base[1];
  }

  /** baseK, as fixed or as GetTiling chose it. */
  GetBaseK(): number {
    return this.solution?.baseK ?? this.limits.base[2];
  }

  /** Searches for a tiling and fills `tiling` with it. Returns 0, or -1 if none fits; GetLastError then says why. */
  GetTiling(tiling: TCubeTiling): number {
    if (typeof tiling !== "object" || tiling === null)
      throw new KernelError(t("GetTiling needs a TCubeTiling to fill."));
    const { chip } = this.platform;
    const request = this.request();
    const [M, N, Ka, Kb] = [this.given.M, this.given.N, this.given.Ka, this.given.Kb].map(
      (extent, axis) => extent || request.shape[Math.min(axis, 2)],
    );
    this.failure = faultOfRequest(request, [M, N, Math.min(Ka, Kb)], chip) ?? "";
    this.solution = this.failure ? undefined : searchTiling(request);
    if (!this.solution) {
      this.failure ||= whyNothingFits(request);
      return -1;
    }
    const { parts, ...chosen } = this.solution;
    const fields = {
      ...{ ...this.given, ...chosen, M, N, Ka, Kb, batchM: 1, batchN: 1, singleBatchM: 1, singleBatchN: 1 },
      usedCoreNum: Math.min(request.cores, parts[0] * parts[1] * parts[2]),
      shareL1Size: l1Bytes(request.types, chosen),
      shareL0CSize: l0cBytes(chosen),
    };
    // Long rows are the kernel's to allow, with intrinsicsCheck.
    const config = { ...(request.pairsTiles ? CFG_NORM : CFG_MDL), intrinsicsCheck: true };
    const [fault] = tilingFaults({ chip, cores: chip.vectorCores, types: request.types, config, tiling: fields });
    if (fault) {
      [this.failure, this.solution] = [fault.message, undefined];
      return -1;
    }
    const origin: TilingOrigin = { fixSplitSite: this.fixSplitSite, dimSite: this.dimSite, fields };
    Object.assign(tiling, fields, { [ORIGIN]: origin });
    return 0;
  }

  /** Why the last GetTiling returned -1, or "". The vendor's tiler logs this instead. */
  GetLastError(): string {
    return this.failure;
  }

  /** @internal */
  protected set<Target extends object>(target: Target, values: Partial<Target>): number {
    Object.assign(target, values);
    return 0;
  }

  private request(): TilingRequest {
    const { chip } = this.platform;
    const { M, N, Ka, Kb, isBias } = this.given;
    const [m, n, k] = this.shape;
    const limited = (_: number, memory: Memory): number => {
      const allowed = this.space.get(memory) ?? -1;
      return Math.min(this.platform.usableBytes(memory), allowed < 0 ? Infinity : allowed);
    };
    return {
      ...{ ...this.limits, types: this.types, splitsK: this.splitsK, isBias },
      shape: [m === -1 ? M : m, n === -1 ? N : n, k === -1 ? Math.min(Ka, Kb) : k],
      cores: this.coresOn(chip.cubeCores),
      order: this.traverse === MatrixTraverse.NOSET ? undefined : this.traverse - 1,
      pairsTiles: this.schedule === ScheduleType.OUTER_PRODUCT,
      isNBuffer: this.schedule === ScheduleType.N_BUFFER_33,
      capacity: chip.capacity.map(limited),
    };
  }
}
