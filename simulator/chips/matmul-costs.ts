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
 * three quarters of a copy and 297 with three eighths (MDL). `tile` is assumed to be like `copy`: each sets one transfer
 * up. `setUp` is the rest of the 6.32 µs of scalar time in its constant-tiling case study. That is more than the 3.5 µs
 * which the vendor's simulator shows before the first copy, but on the chip 2.75 µs of the 2.94 µs that constants save
 * the scalar unit also come off the total, so they cannot lie behind the Mmads and Fixpipes.
 */
export const RUNTIME_TILING_COSTS: Record<"norm" | "mdl", ScalarCosts> = {
  norm: { setUp: 8700, tile: 144, step: 161, copy: 144 },
  mdl: { setUp: 8700, tile: 144, step: 243, copy: 144 },
};

/** What is left of each cost with a fully constant tiling: 165 cycles a step in the ladder, and the study's 2.2 µs. */
export const CONSTANT_TILING_SHARE: ScalarCosts = { setUp: 0.46, tile: 0.56, step: 0.56, copy: 0.56 };

/** Nothing is published for a tiling whose base block alone is constant; it is taken to save half as much. */
export const PARTIAL_CONSTANT_SAVING = 0.5;

/**
 * MIX mode. It adds 6.6 µs to the published 128 × 30720 × 64 case, but the IBShare study's whole run leaves room for
 * far less. The cube core's figures lie between the two.
 */
export const MESSAGE_COSTS = {
  /** Starting the server on the cube core. */
  serverSetUp: 3500,
  /** Reading one request on the cube core. */
  receive: 2400,
  /** Reading a GetTensorC, which names only a destination; assumed to be like writing one. */
  receiveDestination: 150,
  /** Starting the client on a vector core; an assumption. */
  clientSetUp: 1000,
  /** Writing one request on a vector core; an assumption. */
  send: 150,
} as const;
