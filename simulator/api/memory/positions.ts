import type { Chip } from "../../chips/chips";
import { Memory } from "../../chips/memories";
import { Pipe } from "../../chips/pipes";
import { KernelError } from "../../machine/interrupts";
import { t } from "../../text";

/** A logical place for data. It decides the physical memory, and for a queue the two pipes that it connects. */
export enum TPosition {
  /** Global memory. */
  GM,
  /** The left matrix, in L1. */
  A1,
  /** The left matrix, in L0A. */
  A2,
  /** The right matrix, in L1. */
  B1,
  /** The right matrix, in L0B. */
  B2,
  /** Bias, in L1 (in UB on 910 and 310P). */
  C1,
  /** Bias, in the bias table (in L0C on 910 and 310P). */
  C2,
  /** Results of Mmad, in L0C. */
  CO1,
  /** Finished results: GM on A2 and A3, UB elsewhere. */
  CO2,
  /** Vector inputs, in UB. */
  VECIN,
  /** Vector results, in UB. */
  VECOUT,
  /** Vector temporaries, in UB. */
  VECCALC,
  /** Another name for VECCALC. */
  LCM = 11,
  SPM,
  /** Another name for SPM. */
  SHM = 12,
  /** A part of L1 that vector cores fill for Matmul. */
  TSCM,
  /** Quantisation parameters, in the Fixpipe buffer. */
  C2PIPE2GM,
  C2PIPE2LOCAL,
  MAX,
}

/** The CANN 8 name of TPosition. */
export const QuePosition = TPosition;
export type QuePosition = TPosition;

/** A physical memory. */
export enum Hardware {
  GM,
  UB,
  L1,
  L0A,
  L0B,
  L0C,
  BIAS,
  FIXBUF,
  MAX,
}

export function positionName(position: TPosition): string {
  if (position === TPosition.VECCALC) return "VECCALC";
  return position === TPosition.SPM ? "SPM" : TPosition[position];
}

export function checkedPosition(position: TPosition): TPosition {
  if (typeof position !== "number" || !(position in TPosition))
    throw new KernelError(t("This call needs a TPosition."));
  return position;
}

export function memoryOf(position: TPosition, chip: Chip): Memory {
  const hasBiasTable = chip.capacity[Memory.BT] > 0;
  switch (position) {
    case TPosition.GM:
      return Memory.GM;
    case TPosition.A1:
    case TPosition.B1:
    case TPosition.SPM:
    case TPosition.TSCM:
      return Memory.L1;
    case TPosition.A2:
      return Memory.L0A;
    case TPosition.B2:
      return Memory.L0B;
    case TPosition.C1:
      return hasBiasTable ? Memory.L1 : Memory.UB;
    case TPosition.C2:
      return hasBiasTable ? Memory.BT : Memory.L0C;
    case TPosition.CO1:
      return Memory.L0C;
    case TPosition.CO2:
      return chip.arch === "A2" ? Memory.GM : Memory.UB;
    case TPosition.C2PIPE2GM:
      return Memory.FB;
    default:
      return Memory.UB;
  }
}

/** The source and destination that a TQue on `position` stands for. */
export function routeOf(position: TPosition): [from: TPosition, to: TPosition] {
  const { GM, A1, A2, B1, B2, C1, C2, CO1, CO2, VECIN, VECOUT, SPM, TSCM, C2PIPE2GM } = TPosition;
  const sources: Partial<Record<TPosition, TPosition>> = {
    ...{ [A1]: GM, [B1]: GM, [C1]: GM, [VECIN]: GM },
    ...{ [A2]: A1, [B2]: B1, [C2]: C1, [C2PIPE2GM]: B1, [TSCM]: VECOUT },
  };
  if (position === CO1) return [CO1, CO2];
  if (position === VECOUT || position === CO2) return [position, GM];
  if (position === SPM) return [VECOUT, GM];
  return [sources[position] ?? position, position];
}

/** The pipe that fills a queue's buffers, and the one that consumes them. */
export function pipesOfRoute(from: Memory, to: Memory, chip: Chip): [producer: Pipe, consumer: Pipe] {
  const consumer = to === Memory.UB ? Pipe.V : to === Memory.L1 ? Pipe.MTE1 : to === Memory.FB ? Pipe.FIX : Pipe.M;
  if (from === Memory.GM) return [Pipe.MTE2, consumer];
  if (from === Memory.L1) return [Pipe.MTE1, consumer];
  if (from !== Memory.UB) return [Pipe.M, chip.capacity[Memory.FB] > 0 ? Pipe.FIX : Pipe.V];
  if (to === Memory.GM) return [Pipe.V, Pipe.MTE3];
  if (to === Memory.L1) return [Pipe.MTE3, Pipe.MTE1];
  return to === Memory.UB ? [Pipe.MTE2, Pipe.MTE3] : [Pipe.V, Pipe.V];
}
