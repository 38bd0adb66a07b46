// Chooses how many base blocks of A and B stay in L1, and the order of the tiles, by the vendor's preferences.
import { ceilDiv } from "../../../arithmetic";
import { Memory } from "../../../chips/memories";
import { biasBytes, factorBytes, l1BlockBytes, rowsRunAlongK, SIDES } from "../footprints";
import type { MatmulTypes } from "../matmul-type";
import type { TilingFields } from "../tiling";
import {
  compareRanks,
  inFractals,
  K,
  largestDivisor,
  loadsOf,
  M,
  N,
  perAxis,
  type TilingRequest,
  type Triple,
} from "./request";

export type L1Request = Pick<
  TilingFields,
  "singleCoreM" | "singleCoreN" | "singleCoreK" | "baseM" | "baseN" | "baseK" | "isBias"
>;

export type L1Choice = Pick<
  TilingFields,
  "stepM" | "stepN" | "stepKa" | "stepKb" | "depthA1" | "depthB1" | "iterateOrder"
>;

/** What L1 holds of one operand: `buffers` panels of `step` × `stepK` base blocks. */
interface Holding {
  step: number;
  stepK: number;
  buffers: number;
}

/** For A and for B, which are at M and N in a Triple. */
type Layout = Holding[];

interface Option {
  layout: Layout;
  /** Lines read from GM, in fractals. */
  traffic: number;
}

/** The fractals that a copy of the lesser operand should bring; longer copies only delay the first Mmad. */
const COPY_FRACTALS = 32;

/** MDL walks K in nested loops, so one operand's number of copies must divide the other's. */
export function stepsNest(singleCoreK: number, baseK: number, stepKa: number, stepKb: number): boolean {
  const [a, b] = [ceilDiv(singleCoreK, baseK * stepKa), ceilDiv(singleCoreK, baseK * stepKb)];
  return !(a % b > 0 && b % a > 0);
}

function roomIn(types: MatmulTypes, request: L1Request, capacity: number): number {
  return capacity - biasBytes(types, request) - factorBytes(types, request);
}

class Planner {
  /** Base blocks in the share, along each axis. */
  private readonly tiles: Triple;
  private readonly share: Triple;
  private readonly block: Triple;
  private readonly blockBytes: number[];

  constructor(
    private readonly types: MatmulTypes,
    request: L1Request,
    private readonly room: number,
  ) {
    this.share = inFractals(types, [request.singleCoreM, request.singleCoreN, request.singleCoreK]);
    this.block = inFractals(types, [request.baseM, request.baseN, request.baseK]);
    this.tiles = perAxis((axis) => ceilDiv(this.share[axis], this.block[axis]));
    this.blockBytes = SIDES.map((side) => l1BlockBytes(types, side, request));
  }

  /** The layout with the least traffic, and among those the one that holds the most tiles' operands. */
  best(): Layout | undefined {
    const shared = SIDES.findIndex((side) => this.types[side].ibShare);
    const both = { layout: [this.whole(M), this.whole(N)], traffic: this.share[M] + this.share[N] };
    const kept = [both, ...(shared >= 0 ? [shared] : [N, M]).map((axis) => this.keeping(axis))];
    const options = shared >= 0 ? kept : [...kept.filter(({ layout }) => this.isRoomy(layout)), this.streaming()];
    const rank = ({ layout, traffic }: Option): number[] => [traffic, -layout[M].step - layout[N].step];
    return options
      .filter(({ layout }) => layout.every(({ step, stepK }) => step * stepK > 0) && this.spare(layout) >= 0)
      .sort((a, b) => compareRanks(rank(a), rank(b)))
      .at(0)?.layout;
  }

  /** Tiles follow each other so that an operand which spans K is used up before it is replaced. */
  orderOf(layout: Layout): number {
    const [aSpans, bSpans] = layout.map((holding) => this.spansK(holding));
    return aSpans && (!bSpans || this.trafficHolding(layout, M) < this.trafficHolding(layout, N)) ? 1 : 0;
  }

  /**
   * A step above 1 on the `slow` axis makes Iterate take tiles side by side, which the manual's order does not mention.
   * The vendor's tiler does that freely; here it is kept only if it saves traffic and the caller has not fixed the order.
   */
  inPlainOrder(layout: Layout, slow: number, isFixed: boolean): Layout {
    const fast = 1 - slow;
    const savesTraffic = !this.spansK(layout[fast]) || layout[fast].step < this.tiles[fast];
    const isShared = SIDES.some((side) => this.types[side].ibShare);
    if (layout[slow].step === 1 || this.tiles[fast] === 1 || isShared || (savesTraffic && !isFixed)) return layout;
    return layout.map((holding, axis) => (axis === slow ? { ...holding, step: 1, buffers: 2 } : holding));
  }

  /** The same with at least two tiles side by side on the `slow` axis, if there are two and that fits. */
  paired(layout: Layout, slow: number): Layout | undefined {
    if (layout[slow].step > 1 || this.tiles[slow] === 1) return layout;
    const narrow = [M, N].map((axis) => ({ step: axis === slow ? 2 : 1, stepK: 1, buffers: 2 }));
    const widened = layout.map((holding, axis) => (axis === slow ? { ...holding, step: 2 } : holding));
    return [widened, narrow].find((each) => this.spare(each) >= 0);
  }

  private spansK({ stepK }: Holding): boolean {
    return stepK >= this.tiles[K];
  }

  /** Lines read from GM if the operand at `axis` is read once, and the other once for each of its panels. */
  private trafficHolding(layout: Layout, axis: number): number {
    return this.share[axis] + this.share[1 - axis] * ceilDiv(this.tiles[axis], layout[axis].step);
  }

  /** Whether the least of a layout fits with room for padding, which floats and transposed 8-bit blocks may need. */
  private isRoomy(layout: Layout): boolean {
    const padded = layout.map((holding, axis) => {
      const { T, isTrans } = this.types[SIDES[axis]];
      const mayPad = T.bytes === 4 || (T.bytes === 1 && !rowsRunAlongK(SIDES[axis], isTrans));
      const isWhole = this.spansK(holding) && holding.step === this.tiles[axis];
      return { ...(isWhole ? holding : { step: 1, stepK: 1 }), buffers: mayPad ? 2 : 1 };
    });
    return this.spare(padded) >= 0;
  }

  private spare(layout: Layout): number {
    return layout.reduce(
      (left, { step, stepK, buffers }, axis) => left - step * stepK * buffers * this.blockBytes[axis],
      this.room,
    );
  }

  private whole(axis: number): Holding {
    return { step: this.tiles[axis], stepK: this.tiles[K], buffers: 1 };
  }

  /** Makes one step as large as fits, at most `most`, and a divisor of the share so that all panels are alike. */
  private grow(layout: Layout, axis: number, field: "step" | "stepK", most = Infinity): void {
    const holding = layout[axis];
    const each = (holding.step * holding.stepK * holding.buffers * this.blockBytes[axis]) / holding[field];
    const fitting = each === 0 ? Infinity : holding[field] + this.spare(layout) / each;
    // A panel that passes through takes only whole blocks of K.
    const [count, wholeBlocks] =
      field === "step" ? [this.tiles[axis], Infinity] : [this.tiles[K], this.share[K] / this.block[K]];
    holding[field] = largestDivisor(count, Math.min(fitting, most, Math.max(1, wholeBlocks)));
  }

  private usualStepK(axis: number): number {
    const deep = ceilDiv(ceilDiv(COPY_FRACTALS, this.block[axis]), this.block[K]);
    return Math.max(deep, Math.floor(COPY_FRACTALS / loadsOf(this.block)));
  }

  /** One operand stays whole, and the other passes through what is left. */
  private keeping(kept: number): Option {
    const axis = 1 - kept;
    const passing = { step: 1, stepK: 1, buffers: 2 };
    const layout = kept === M ? [this.whole(M), passing] : [passing, this.whole(N)];
    if (this.spare(layout) < 0) passing.buffers = 1;
    this.grow(layout, axis, "stepK", this.usualStepK(axis));
    if (this.spansK(passing)) this.grow(layout, axis, "step");
    if (this.spansK(passing) && passing.step === this.tiles[axis]) passing.buffers = 1;
    const passes = this.spansK(passing) ? 1 : this.tiles[kept];
    return { layout, traffic: this.share[kept] + passes * this.share[axis] };
  }

  /** Both pass through double buffers. The operand whose rows get longer with K has the first claim on L1. */
  private streaming(): Option {
    const layout = SIDES.map(() => ({ step: 1, stepK: 1, buffers: 2 }));
    for (const axis of [N, M]) if (this.spare(layout) < 0) layout[axis].buffers = 1;
    if (this.spare(layout) < 0) return { layout, traffic: Infinity };
    const [aGains, bGains] = SIDES.map((side) => rowsRunAlongK(side, this.types[side].isTrans));
    const first = aGains && (!bGains || this.block[M] > this.block[N]) ? M : N;
    if (aGains || bGains || this.spare([layout[M], { ...layout[N], stepK: this.tiles[K] }]) >= 0) {
      this.grow(layout, first, "stepK");
      this.grow(layout, 1 - first, "stepK", this.usualStepK(1 - first));
    } else {
      const fitting = this.room / (this.room - this.spare(layout));
      const stepK = largestDivisor(this.tiles[K], Math.min(fitting, Math.max(this.usualStepK(M), this.usualStepK(N))));
      for (const holding of layout) holding.stepK = stepK;
    }
    const [short, long] = [...layout].sort((a, b) => a.stepK - b.stepK);
    while (long.stepK % short.stepK > 0 || this.tiles[K] % long.stepK > 0) long.stepK--;
    return this.widened(layout);
  }

  /** Gives what is left of L1 to more lines of an operand that spans K. */
  private widened(layout: Layout): Option {
    const [byA, byB] = [M, N].map((first) => {
      const copy = layout.map((holding) => ({ ...holding }));
      for (const axis of [first, 1 - first]) this.grow(copy, axis, "step");
      return { layout: copy, traffic: this.trafficHolding(copy, first) };
    });
    const [aSpans, bSpans] = layout.map((holding) => this.spansK(holding));
    if (aSpans && bSpans) return byA.traffic < byB.traffic ? byA : byB;
    if (aSpans) return { ...byA, layout: [byA.layout[M], layout[N]] };
    if (bSpans) return { ...byB, layout: [layout[M], byB.layout[N]] };
    // The vendor's tiler rates this as if the spare room did hold more lines, and so streams more often than it must.
    const passes = [M, N].map((axis) => ceilDiv(this.tiles[axis], byA.layout[axis].step));
    return { layout, traffic: this.share[M] * passes[N] + this.share[N] * passes[M] };
  }
}

/** Nothing if not even one base block of each operand fits. */
export function chooseL1(
  { types, capacity, order, pairsTiles }: Pick<TilingRequest, "types" | "capacity" | "order" | "pairsTiles">,
  request: L1Request,
): L1Choice | undefined {
  const planner = new Planner(types, request, roomIn(types, request, capacity[Memory.L1]));
  const best = planner.best();
  if (!best) return undefined;
  const iterateOrder = order ?? planner.orderOf(best);
  const layout = pairsTiles
    ? planner.paired(best, 1 - iterateOrder)
    : planner.inPlainOrder(best, 1 - iterateOrder, order !== undefined);
  if (!layout) return undefined;
  const [a, b] = layout;
  return {
    ...{ stepM: a.step, stepN: b.step, stepKa: a.stepK, stepKb: b.stepK },
    ...{ depthA1: a.step * a.stepK * a.buffers, depthB1: b.step * b.stepK * b.buffers },
    iterateOrder,
  };
}

export const NBUFFER_BLOCKS = 3;

/** All of A stays, and B has two columns of blocks. */
export function chooseNBufferL1(types: MatmulTypes, request: L1Request, capacity: number): L1Choice | undefined {
  const [stepM, stepK] = [ceilDiv(request.singleCoreM, request.baseM), ceilDiv(request.singleCoreK, request.baseK)];
  const fits = (buffers: number): boolean =>
    stepK * (stepM * l1BlockBytes(types, "a", request) + buffers * l1BlockBytes(types, "b", request)) <=
    roomIn(types, request, capacity);
  const buffers = [2, 1].find(fits);
  if (!buffers || stepM > NBUFFER_BLOCKS || stepK > NBUFFER_BLOCKS) return undefined;
  return {
    ...{ stepM, stepN: 1, stepKa: stepK, stepKb: stepK },
    ...{ depthA1: stepM * stepK, depthB1: buffers * stepK, iterateOrder: 0 },
  };
}
