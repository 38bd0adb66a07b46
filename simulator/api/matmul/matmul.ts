import { Memory } from "../../chips/memories";
import { currentCore, type Core } from "../../machine/core";
import type { AtomicMode } from "../../machine/instruction";
import { KernelError } from "../../machine/interrupts";
import { cursor } from "../../machine/sites";
import type { DType } from "../../numeric/dtype";
import { apiMisuse } from "../../rules/calls/api-misuse";
import { checkedInteger } from "../../rules/calls/parameter-range";
import { unsupported } from "../../rules/calls/unsupported";
import { MATMUL_INPUT_TYPES } from "../../rules/matmul/matmul-support";
import { t } from "../../text";
import { GlobalPointer, GlobalTensor } from "../memory/global-tensor";
import type { LocalTensor } from "../memory/local-tensor";
import { positionName, TPosition } from "../memory/positions";
import { Tensor } from "../memory/tensor";
import { UINT32_MAX } from "../structs";
import { defineCall } from "../table";
import type { Batch } from "./batches";
import { NO_CALLBACKS, type MatmulCallbacks } from "./callbacks";
import { CFG_NORM, MatmulPolicy, type MatmulConfig } from "./config";
import type { MatmulApiStaticTiling } from "./constant-tiling";
import { isInL0C, isInUb } from "./footprints";
import { checkedTypes, type MatmulType } from "./matmul-type";
import { checkElementType, MatmulOperands, type AnyTensor } from "./operand-calls";
import type { Completion, Output, Session } from "./session";

export interface MatmulOptions {
  policy?: MatmulPolicy;
  /** From MatmulCallBackFunc. */
  callbacks?: MatmulCallbacks | null;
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
  for (const method of ["Iterate", "IterateAll", "GetTensorC", "GetBatchTensorC", "WaitIterateAll"]) {
    defineCall({ name: `${name}.${method}`, group: "Matmul", template: ["option:sync"] });
  }
  for (const method of ["IterateBatch", "IterateNBatch"]) {
    defineCall({ name: `${name}.${method}`, group: "Matmul", template: ["option:sync", "option:waitIterateBatch"] });
  }
  defineCall({ name: `${name}.SetWorkspace`, group: "Matmul", template: ["inferred"] });
  defineCall({ name: `${name}.ClearBias`, group: "Matmul", renamedTo: `${name}.DisableBias` });
}

const ATOMIC_MODES: readonly (AtomicMode | undefined)[] = [undefined, "add", "max", "min"];

function splitOptions<Options extends object>(rest: unknown[]): [Flag[], Partial<Options>] {
  const last = rest.at(-1);
  const hasOptions = typeof last === "object" && last !== null;
  return [(hasOptions ? rest.slice(0, -1) : rest) as Flag[], hasOptions ? last : {}];
}

function checkedBatch(core: Core, counts: Flag[], [strideA, strideB]: Flag[]): Batch {
  const [a, b] = counts.map((count) => checkedInteger(core, "batch", count, 1, UINT32_MAX));
  return { counts: { a, b }, strides: { a: Number(strideA), b: Number(strideB) } };
}

function batchCompletion(sync: boolean, waitIterateBatch: boolean | undefined): Completion {
  return sync ? "now" : waitIterateBatch ? "later" : "never";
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
    // SpecialMDL moves its blocks as MDL does.
    if (template.doSpecialMDL) template.doMultiDataLoad = true;
    super({
      types: checkedTypes({ a, b, c, bias: bias ?? c }),
      config: template,
      constants,
      policy,
      callbacks: callbacks ?? NO_CALLBACKS,
      site: cursor.site,
    });
    if (!("doNorm" in template)) throw new KernelError(t("Matmul needs a config here, such as CFG_NORM or CFG_MDL."));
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
  Iterate(...rest: WithOptions<[enPartialSum: Flag], SyncOption>): boolean;
  /** Computes the next tile into `localCmatrix` in L0C, as NZ, for the caller's own Fixpipe. C must be at CO1. */
  Iterate(enPartialSum: Flag, localCmatrix: LocalTensor<C>, options?: SyncOption): boolean;
  Iterate(...all: unknown[]): boolean {
    const own = all[1] instanceof Tensor ? all[1] : undefined;
    const [[enPartialSum], { sync = true }] = splitOptions<SyncOption>(all.filter((each) => each !== own));
    const session = this.session();
    const { c } = this.declaration.types;
    if (session && own && !this.accepts(session.core, "localCmatrix", own, { ...c, pos: TPosition.CO1 })) return false;
    const isMore = session?.iterate(Boolean(enPartialSum), !sync && this.servedIndex >= 0 && isInUb(c), own) ?? false;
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
    const batch = checkedBatch(core, namesBatches ? [first, second] : this.batches, [strideA, strideB]);
    const output = this.output(session, c, enAtomic, false, batchCompletion(sync, waitIterateBatch));
    if (output) session.iterateBatch(output, batch);
  }

  /** `batchLoop` batches in one request, into the workspace of SetWorkspace. It needs isNBatch, and MIX mode. */
  IterateNBatch(
    batchLoop: number,
    batchA: number,
    batchB: number,
    _enSequentialWrite: boolean,
    ...rest: WithOptions<
      [matrixStrideA: number, matrixStrideB: number, matrixStrideC: number],
      SyncOption & { waitIterateBatch?: boolean }
    >
  ): void {
    const session = this.session();
    if (!session) return;
    const [[strideA = 0, strideB = 0], options] = splitOptions<SyncOption & { waitIterateBatch: boolean }>(rest);
    session.iterateBatches(
      checkedInteger(session.core, "batchLoop", batchLoop, 1, UINT32_MAX),
      checkedBatch(session.core, [batchA, batchB], [strideA, strideB]),
      batchCompletion(options.sync ?? true, options.waitIterateBatch),
    );
  }

  /** Waits for the next batch of an IterateNBatch that had `sync: false`, and gives its place in the workspace. */
  GetBatchTensorC(
    batchA: number,
    batchB: number,
    ...rest: WithOptions<[enSequentialWrite: boolean], SyncOption>
  ): GlobalTensor<C>;
  /** The same, and copies its matrices one after another to `c` in UB. */
  GetBatchTensorC(
    c: LocalTensor<C>,
    batchA: number,
    batchB: number,
    ...rest: WithOptions<[enSequentialWrite: boolean], SyncOption>
  ): void;
  GetBatchTensorC(first: unknown, ..._rest: unknown[]): GlobalTensor<C> | void {
    const session = this.session();
    const local = first instanceof Tensor ? first : undefined;
    const type = { ...this.declaration.types.c, pos: TPosition.VECIN };
    if (session && (!local || this.accepts(session.core, "c", local, type)))
      return session.takeBatch(local) as GlobalTensor<C>;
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
    if (isInL0C(type))
      core.halt(apiMisuse, t("C is at TPosition.CO1, so pass Iterate a tensor in L0C, and store it with Fixpipe."));
    checkElementType(core, tensor, type.T);
    // A C that is declared in UB may still be sent to GM.
    const isGlobal = tensor.boundRegion.memory === Memory.GM;
    if (!isGlobal && isInUb(type) && core.kind === "cube") {
      const message = t(
        "{0} is at {1}, but the cube cores of {2} have no UB. Use GM, or a Matmul in a kernel.mix.",
        ...["C", positionName(type.pos), core.chip.name],
      );
      core.halt(unsupported, message);
    }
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
