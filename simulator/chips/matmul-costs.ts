// Scalar cycles that the Matmul API spends. They are fitted to the aic_scalar_time of published A2 profiles.

export interface ScalarCosts {
  /** Reading the tiling and laying out buffers, before the first copy. */
  readonly setUp: number;
  /** Each result tile: moving on, and setting up Fixpipe. */
  readonly tile: number;
  /** Each K step: two loads and an Mmad. */
  readonly step: number;
  /** Each copy from GM to L1. */
  readonly copy: number;
}

/**
 * `step` and `copy` come from the vendor's 8192³ tuning ladder: 449 cycles a step with two copies (Norm), 351 with
 * three quarters of a copy and 297 with three eighths (MDL). `setUp` is the 3.5 µs before the first copy in its
 * constant-tiling case study, and `tile` is the rest of that study's scalar time.
 */
export const RUNTIME_TILING_COSTS: Record<"norm" | "mdl", ScalarCosts> = {
  norm: { setUp: 6200, tile: 560, step: 161, copy: 144 },
  mdl: { setUp: 6200, tile: 560, step: 243, copy: 144 },
};

/** What is left of each cost with a fully constant tiling: 165 cycles a step in the ladder, 2.2 µs in the case study. */
export const CONSTANT_TILING_SHARE: ScalarCosts = { setUp: 0.62, tile: 0.36, step: 0.56, copy: 0.56 };

/** Nothing is published for a tiling whose base block alone is constant; it is taken to save half as much. */
export const PARTIAL_CONSTANT_SAVING = 0.5;

/** MIX mode. The cube core's figures share out the 6.6 µs that it adds to the published 128 × 30720 × 64 case. */
export const MESSAGE_COSTS = {
  /** Starting the server on the cube core. */
  serverSetUp: 6000,
  /** Reading one request on the cube core. */
  receive: 2400,
  /** Starting the client on a vector core; an assumption. */
  clientSetUp: 1000,
  /** Writing one request on a vector core; an assumption. */
  send: 150,
} as const;
