import { Memory } from "../../chips/memories";
import { currentCore, type Core } from "../../machine/core";
import type { AtomicMode } from "../../machine/instruction";
import { KernelError } from "../../machine/interrupts";
import { cursor } from "../../machine/sites";
import type { DType } from "../../numeric/dtype";
import { checkedInteger } from "../../rules/calls/parameter-range";
import { unsupported } from "../../rules/calls/unsupported";
import { MATMUL_INPUT_TYPES } from "../../rules/matmul/matmul-support";
import { t } from "../../text";
import { GlobalPointer, GlobalTensor } from "../memory/global-tensor";
import type { LocalTensor } from "../memory/local-tensor";
import { Tensor } from "../memory/tensor";
import { UINT32_MAX } from "../structs";
import { defineCall } from "../table";
import { CFG_NORM, MatmulPolicy, type MatmulConfig } from "./config";
import type { MatmulApiStaticTiling } from "./constant-tiling";
import { isInUb } from "./footprints";
import { checkedTypes, type MatmulType } from "./matmul-type";
import { checkElementType, MatmulOperands, type AnyTensor } from "./operand-calls";
import type { Completion, Output, Session } from "./session";

export interface MatmulOptions {
  policy?: MatmulPolicy;
  /** The Workbench runs no callbacks, so this may only be null. */
  callbacks?: null;
}

/** In MIX mode, `sync: false` lets the vector core go on while the cube works. */
export interface SyncOption {
  sync?: boolean;
}

type Flag = boolean | number;
/** Any number of the positional arguments, and then the options. */
type WithOptions<Positional extends unknown[], Options> = Positional extends [...infer Fewer, unknown]
  ? [...Positional, options?: Options] | WithOptions<Fewer, Options>
  : [options?: Options];

for (const name of ["Matmul", "MatmulImpl"]) {
  const template = [...Array<"leading">(5).fill("leading"), "option:callbacks", "option:policy"] as const;
  defineCall({ name, group: "Matmul", types: MATMUL_INPUT_TYPES, template });
  for (const method of ["Iterate", "IterateAll", "GetTensorC", "WaitIterateAll"]) {
    defineCall({ name: `${name}.${method}`, group: "Matmul", template: ["option:sync"] });
  }
  defineCall({ name: `${name}.IterateBatch`, group: "Matmul", template: ["option:sync", "option:waitIterateBatch"] });
  defineCall({ name: `${name}.SetWorkspace`, group: "Matmul", template: ["inferred"] });
  defineCall({ name: `${name}.ClearBias`, group: "Matmul", renamedTo: `${name}.DisableBias` });
}

const ATOMIC_MODES: readonly (AtomicMode | undefined)[] = [undefined, "add", "max", "min"];

function splitOptions<Options extends object>(rest: unknown[]): [Flag[], Partial<Options>] {
  const last = rest.at(-1);
  const hasOptions = typeof last === "object" && last !== null;
  return [(hasOptions ? rest.slice(0, -1) : rest) as Flag[], hasOptions ? last : {}];
}

/**
 * C = A × B + bias on the cube, for one core's share. In a kernel.mix the vector cores make the calls, and the cube
 * core serves them.
 */
export class Matmul<
  A extends DType = DType,
  B extends DType = DType,
  C extends DType = DType,
  Bias extends DType = C,
> extends MatmulOperands<A, B, Bias> {
  private batches = [1, 1];

  /** `config` is a template, such as CFG_MDL, or a constant tiling from GetMatmulApiTiling. */
  constructor(
    a: MatmulType<A>,
    b: MatmulType<B>,
    c: MatmulType<C>,
    bias?: MatmulType<Bias>,
    config: MatmulConfig | MatmulApiStaticTiling = CFG_NORM,
    { policy = MatmulPolicy, callbacks }: MatmulOptions = {},
  ) {
    const constants = "cfg" in config ? { ...config } : undefined;
    const template = { ...(constants?.cfg ?? (config as MatmulConfig)) };
    super({
      types: checkedTypes({ a, b, c, bias: bias ?? c }),
      config: template,
      constants,
      policy,
      site: cursor.site,
    });
    if (!("doNorm" in template)) throw new KernelError(t("Matmul needs a config here, such as CFG_NORM or CFG_MDL."));
    if (callbacks)
      currentCore().halt(unsupported, t("The Workbench's Matmul does not have {0}.", "MatmulCallBackFunc"));
  }

  /**
   * Computes the whole share. `enAtomic` 1 adds to what is in GM, 2 keeps the larger and 3 the smaller value.
   * With `sync: false` and `waitIterateAll`, WaitIterateAll waits for it later.
   */
  IterateAll(
    c: AnyTensor<C>,
    ...rest: WithOptions<[enAtomic: Flag, enSequentialWrite: Flag, waitIterateAll: Flag, fakeMsg: Flag], SyncOption>
  ): void {
    const [[enAtomic, isSequential, waits, isFake], { sync = true }] = splitOptions<SyncOption>(rest);
    const session = this.session();
    const completion = sync ? "now" : waits ? "later" : "never";
    if (isFake) return session?.submit(() => {}, completion);
    const output = session && this.output(session, c, enAtomic, isSequential, completion);
    if (output) session.iterateAll(output);
  }

  /** Waits for an IterateAll that had `sync: false` and `waitIterateAll`. */
  WaitIterateAll(): void {
    this.session()?.waitForJob();
  }

  /**
   * Moves on to the next baseM × baseN tile, and says whether there was one; GetTensorC then stores it.
   * `enPartialSum` adds it to the last one. With `sync: false` the cube runs ahead, into the workspace.
   */
  Iterate(...rest: WithOptions<[enPartialSum: Flag], SyncOption>): boolean {
    const [[enPartialSum], { sync = true }] = splitOptions<SyncOption>(rest);
    const session = this.session();
    const buffers = !sync && this.servedIndex >= 0 && isInUb(this.declaration.types.c);
    const isMore = session?.iterate(Boolean(enPartialSum), buffers) ?? false;
    // To the static read, the answer is unknown.
    return currentCore().isStatic ? (NaN as unknown as boolean) : isMore;
  }

  /** Stores the tile of the last Iterate: at its place in the share, or with `enSequentialWrite` by itself at the start. */
  GetTensorC(c: AnyTensor<C>, ...rest: WithOptions<[enAtomic: Flag, enSequentialWrite: Flag], SyncOption>): void;
  /** The next tile of an asynchronous Iterate, where it lies in the workspace. */
  GetTensorC(...rest: WithOptions<[enAtomic: Flag, enSequentialWrite: Flag], SyncOption>): GlobalTensor<C>;
  GetTensorC(...all: unknown[]): GlobalTensor<C> | void {
    const session = this.session();
    const [c, ...rest] = all;
    if (!(c instanceof Tensor)) {
      return (session?.takeBufferedTile() ??
        session?.workspace?.retyped(this.declaration.types.c.T)) as GlobalTensor<C>;
    }
    if (rest[0] instanceof Tensor) {
      return currentCore().report(
        unsupported,
        t("The Workbench's Matmul does not have {0}.", "GetTensorC(gm, co2Local)"),
      );
    }
    const [[enAtomic, isSequential], { sync = true }] = splitOptions<SyncOption>(rest);
    const isWaitedLater = !sync && c instanceof GlobalTensor;
    const output = session && this.output(session, c, enAtomic, isSequential, isWaitedLater ? "later" : "now");
    if (output) session.getTile(output);
  }

  /** Waits for a GetTensorC into GM that had `sync: false`. */
  WaitGetTensorC(): void {
    this.WaitIterateAll();
  }

  /** Gives an asynchronous Iterate room in GM for a whole share. */
  SetWorkspace(workspace: GlobalTensor<DType> | GlobalPointer<DType>, _size?: number): void {
    const session = this.session();
    if (!session) return;
    if (!(workspace instanceof GlobalTensor || workspace instanceof GlobalPointer)) {
      throw new KernelError(t("{0} needs a tensor here.", session.core.site.callee));
    }
    session.workspace = workspace.copyPlaceTo(new GlobalTensor(workspace.dtype));
  }

  /** How many matrices A and B each hold, for the IterateBatch of a cube kernel. */
  SetBatchNum(batchA: number, batchB: number): void {
    this.batches = [batchA, batchB];
  }

  /** Multiplies a batch, in MIX mode. If one operand has fewer matrices, each of them serves several products. */
  IterateBatch(
    c: AnyTensor<C>,
    batchA: number,
    batchB: number,
    enSequentialWrite: boolean,
    ...rest: WithOptions<
      [matrixStrideA: number, matrixStrideB: number, matrixStrideC: number, enPartialSum: Flag, enAtomic: Flag],
      SyncOption & { waitIterateBatch?: boolean }
    >
  ): void;
  /** Multiplies the batch that SetBatchNum describes, on the cube core itself. */
  IterateBatch(
    c: AnyTensor<C>,
    enPartialSum: boolean,
    enAtomic: Flag,
    enSequentialWrite: boolean,
    matrixStrideA?: number,
    matrixStrideB?: number,
    matrixStrideC?: number,
  ): void;
  IterateBatch(c: Tensor, ...rest: unknown[]): void {
    const session = this.session();
    if (!session) return;
    const { core } = session;
    const [given, { sync = true, waitIterateBatch }] = splitOptions<SyncOption & { waitIterateBatch: boolean }>(rest);
    const [first, second, , strideA = 0, strideB = 0] = given;
    const namesBatches = typeof first !== "boolean" && (this.servedIndex >= 0 || first > 0);
    const [enPartialSum, enAtomic] = namesBatches ? given.slice(6) : given;
    if (enPartialSum)
      return core.report(unsupported, t("The Workbench's Matmul does not have {0}.", "IterateBatch(enPartialSum)"));
    const [batchA, batchB] = (namesBatches ? [first, second] : this.batches).map((count) =>
      checkedInteger(core, "batch", count, 1, UINT32_MAX),
    );
    const output = this.output(session, c, enAtomic, false, sync ? "now" : waitIterateBatch ? "later" : "never");
    if (output) session.iterateBatch(output, batchA, batchB, Number(strideA), Number(strideB));
  }

  /** Waits for an IterateBatch that had `sync: false` and `waitIterateBatch`. */
  WaitIterateBatch(): void {
    this.WaitIterateAll();
  }

  /** Ends the work on the current operands. Call it before another Matmul is used. */
  End(): void {
    this.session()?.restart();
  }

  /** Gives Matmul room in UB on Ascend310P. The Workbench does not model that trip through UB, and leaves it untouched. */
  SetLocalWorkspace(_workspace: LocalTensor<DType>): void {}

  /** Tells a MatmulImpl which vector core it works for. Its results are the same for any. */
  SetSubBlockIdx(_subBlockIdx: number): void {}

  /** @internal */
  protected skipsOtherCores(core: Core): boolean {
    return core.launch.shape.kind !== "mix" && core.launch.findings.sawError;
  }

  private output(
    { core }: Session,
    tensor: Tensor,
    enAtomic: Flag | undefined,
    isSequential: Flag | undefined,
    completion: Completion,
  ): Output | undefined {
    const type = this.declaration.types.c;
    checkElementType(core, tensor, type.T);
    // A C that is declared in UB may still be sent to GM.
    const isGlobal = tensor.boundRegion.memory === Memory.GM;
    if (!isGlobal && !this.accepts(core, "C", tensor, type)) return undefined;
    const atomic = ATOMIC_MODES[checkedInteger(core, "enAtomic", Number(enAtomic ?? 0), 0, 3)];
    return { tensor, atomic: isGlobal ? atomic : undefined, isSequential: Boolean(isSequential), completion };
  }
}

/** A Matmul that runs on the cube core itself, also in a kernel.mix. There, vector cores skip its calls. */
export class MatmulImpl<
  A extends DType = DType,
  B extends DType = DType,
  C extends DType = DType,
  Bias extends DType = C,
> extends Matmul<A, B, C, Bias> {
  /** @internal */
  protected override skipsOtherCores(): boolean {
    return true;
  }
}
