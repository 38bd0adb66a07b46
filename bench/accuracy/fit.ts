// Fits the constants of chips/timing-fitted.ts by damped Gauss-Newton steps on logarithms, replaying recorded traces.
import { FITTED, type FittedConstants } from "../../simulator/chips/timing-fitted";
import { limitingPipe, predict, type Case, type Recording } from "./cases";

type Name = keyof FittedConstants;

/**
 * The values that a constant is drawn towards, and keeps if no case bears on it. They are the vendor's single-core
 * figures where there are some, and round guesses otherwise.
 */
const PRIOR: FittedConstants = {
  launchMicroseconds: 1,
  blockStartCycles: 500,
  vectorReadCycles: 240,
  cubeReadCycles: 192,
  writeCycles: 124,
  scalarMissCycles: 200,
  memoryCycles: 300,
  memoryEfficiency: 0.85,
  memoryQueueCycles: 500,
  l2Efficiency: 0.85,
  l2QueueCycles: 200,
  turnaroundCost: 1,
  splitRowCost: 1,
  realignCycles: 16,
  sharedLineCost: 1.2,
  sharedUncachedCost: 2,
  requestCycles: 1,
  copyCycles: 10,
  vectorLatencyCycles: 24,
  scalarAccessCycles: 10,
  mmadGapCycles: 10,
  mmadLatencyCycles: 25,
  localCopyLatencyCycles: 28,
  crossCoreCycles: 300,
};

const NAMES = Object.keys(FITTED) as Name[];
const TRUST_WEIGHT = { high: 1, medium: 0.15 };
const PIPE_WEIGHT = { limiting: 0.15, other: 0.01 };
/** A constant that is a factor of e from its prior costs as much as a 10% error in one high-trust case. */
const PRIOR_WEIGHT = 0.01;
/** Errors beyond this count linearly, so that one case that the model cannot explain does not bend the rest. */
const OUTLIER = 0.1;
const PROBE = 0.1;
const DAMPING = 0.03;
const MAX_STEP = 0.15;
const TRIALS = 6;

export interface Sample {
  measured: Case;
  recording: Recording;
  /** A smaller launch of the same kernel. It gives the slopes, but never an error. */
  standIn?: Recording;
}

interface Residual {
  /** ln(predicted / measured). */
  error: number;
  weight: number;
}

function constantsOf(valueOf: (name: Name, column: number) => number): FittedConstants {
  return Object.fromEntries(
    NAMES.map((name, column) => [name, Number(valueOf(name, column).toPrecision(3))]),
  ) as FittedConstants;
}

/** Fixpipe's published time includes waiting, and the scalar unit's depends on the compiler; neither is fitted. */
function residualsOf({ measured, recording }: Sample, constants: FittedConstants): Residual[] {
  const predicted = predict(measured, recording, constants);
  const trust = TRUST_WEIGHT[measured.trust];
  const pipes = Object.entries(measured.pipes ?? {}).filter(
    ([column]) => !/fixpipe|scalar/.test(column) && predicted.pipes[column] > 0,
  );
  return [
    { error: Math.log(predicted.microseconds / measured.microseconds), weight: trust },
    ...pipes.map(([column, time]) => ({
      error: Math.log(predicted.pipes[column] / time),
      weight: trust * (column === limitingPipe(measured) ? PIPE_WEIGHT.limiting : PIPE_WEIGHT.other),
    })),
  ];
}

/** Most cases are touched by none of a group's constants, which one replay shows. */
const RARE_GROUPS: Name[][] = [
  ["vectorLatencyCycles", "scalarAccessCycles", "scalarMissCycles", "vectorReadCycles", "crossCoreCycles"],
  ["mmadGapCycles", "mmadLatencyCycles", "localCopyLatencyCycles", "cubeReadCycles"],
  ["splitRowCost", "realignCycles", "sharedUncachedCost"],
];

/** By residual and constant. */
function slopesOf(sample: Sample, around: FittedConstants): number[][] {
  const base = residualsOf(sample, around);
  const probe = (names: Name[]): number[] => {
    const raised = Object.fromEntries(names.map((name) => [name, around[name] * Math.exp(PROBE)]));
    return residualsOf(sample, { ...around, ...raised }).map(({ error }, row) => (error - base[row].error) / PROBE);
  };
  const idle = RARE_GROUPS.filter((group) => probe(group).every((slope) => slope === 0)).flat();
  const columns = NAMES.map((name) => (idle.includes(name) ? base.map(() => 0) : probe([name])));
  return base.map((_, row) => columns.map((column) => column[row]));
}

/** Replays are the whole cost, so the slopes are measured once and serve every step. */
export class Fitter {
  private readonly slopes = new Map<Sample, number[][]>();
  private readonly replays = new Map<FittedConstants, Map<Sample, Residual[]>>();

  constructor(samples: readonly Sample[], around: FittedConstants, onProgress: (sample: Sample) => void) {
    for (const sample of samples) {
      onProgress(sample);
      this.slopes.set(sample, slopesOf({ ...sample, recording: sample.standIn ?? sample.recording }, around));
    }
  }

  /**
   * Steps that replay every case, and are shortened until the loss falls. A stand-in's slopes are too flat near the
   * limit of L2, so a whole step can overshoot.
   */
  descend(samples: readonly Sample[], start: FittedConstants, onStep: (loss: number) => void): FittedConstants {
    let [constants, loss] = [start, this.lossAt(samples, start)];
    let goal = this.step(samples, start, (sample) => this.replay(sample, start));
    for (let trial = 0; trial < TRIALS; trial++) {
      onStep(loss);
      const next = this.lossAt(samples, goal);
      if (next < loss) {
        [constants, loss] = [goal, next];
        goal = this.step(samples, constants, (sample) => this.replay(sample, constants));
      } else goal = constantsOf((name) => Math.sqrt(constants[name] * goal[name]));
    }
    return constants;
  }

  /** Two quicker steps. The second follows the slopes of the cases that have a stand-in, and replays the rest. */
  fit(samples: readonly Sample[], start: FittedConstants): FittedConstants {
    const first = this.step(samples, start, (sample) => this.replay(sample, start));
    return this.step(samples, first, (sample) => {
      if (!sample.standIn) return residualsOf(sample, first);
      const moves = NAMES.map((name) => Math.log(first[name] / start[name]));
      return this.replay(sample, start).map(({ error, weight }, row) => ({
        error: this.slopes.get(sample)![row].reduce((sum, slope, column) => sum + slope * moves[column], error),
        weight,
      }));
    });
  }

  private lossAt(samples: readonly Sample[], constants: FittedConstants): number {
    const robust = (size: number): number => (size < OUTLIER ? size ** 2 : OUTLIER * (2 * size - OUTLIER));
    const terms = [
      ...samples
        .flatMap((sample) => this.replay(sample, constants))
        .map(({ error, weight }) => weight * robust(Math.abs(error))),
      ...NAMES.map((name) => PRIOR_WEIGHT * Math.log(constants[name] / PRIOR[name]) ** 2),
    ];
    return terms.reduce((sum, term) => sum + term);
  }

  private replay(sample: Sample, constants: FittedConstants): Residual[] {
    if (!this.replays.has(constants)) this.replays.set(constants, new Map());
    const known = this.replays.get(constants)!;
    if (!known.has(sample)) known.set(sample, residualsOf(sample, constants));
    return known.get(sample)!;
  }

  /** Minimises the loss of the linear model around `constants`, by coordinate descent with reweighting. */
  private step(
    samples: readonly Sample[],
    constants: FittedConstants,
    residuals: (sample: Sample) => Residual[],
  ): FittedConstants {
    const rows = samples.flatMap((sample) =>
      residuals(sample).map((residual, row) => ({
        ...residual,
        slopes: this.slopes.get(sample)![row],
      })),
    );
    const moves = NAMES.map(() => 0);
    const priorErrors = NAMES.map((name) => Math.log(constants[name] / PRIOR[name]));
    for (let sweep = 0; sweep < 500; sweep++) {
      moves.forEach((move, column) => {
        // A constant that no case bears on needs no damping: it goes straight to its prior.
        const isFree = rows.every(({ slopes }) => slopes[column] === 0);
        const damping = isFree ? 0 : DAMPING;
        let gradient = PRIOR_WEIGHT * (priorErrors[column] + move) + damping * move;
        let curvature = PRIOR_WEIGHT + damping;
        for (const { error, weight, slopes } of rows) {
          const robust = weight * Math.min(1, OUTLIER / Math.abs(error));
          gradient += robust * slopes[column] * error;
          curvature += robust * slopes[column] ** 2;
        }
        const limit = isFree ? Infinity : MAX_STEP;
        // No stream gets more than the peak rate.
        const ceiling = NAMES[column].endsWith("Efficiency") ? -Math.log(constants[NAMES[column]]) : Infinity;
        moves[column] = Math.max(-limit, Math.min(limit, ceiling, move - gradient / curvature));
        for (const row of rows) row.error += row.slopes[column] * (moves[column] - move);
      });
    }
    return constantsOf((name, column) => constants[name] * Math.exp(moves[column]));
  }
}
