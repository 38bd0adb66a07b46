/** An instruction queue of a core. Pipes run in parallel, and only flags and barriers order them. */
export enum Pipe {
  S,
  V,
  M,
  MTE1,
  MTE2,
  MTE3,
  FIX,
  /** Only for barriers. */
  ALL,
}

export const PIPE_COUNT = 7;

/** The names that users see, by Pipe. */
export const PIPE_LABELS: readonly string[] = ["Scalar", "Vector", "Cube", "MTE1", "MTE2", "MTE3", "Fixpipe", "All"];

/** A2 and A3 split an AI core into a cube core and vector cores; the other chips have unified cores. */
export type CoreKind = "cube" | "vector" | "unified";

export const PIPES_OF_CORE: Record<CoreKind, readonly Pipe[]> = {
  cube: [Pipe.S, Pipe.MTE2, Pipe.MTE1, Pipe.M, Pipe.FIX, Pipe.MTE3],
  vector: [Pipe.S, Pipe.MTE2, Pipe.V, Pipe.MTE3],
  unified: [Pipe.S, Pipe.MTE2, Pipe.MTE1, Pipe.M, Pipe.FIX, Pipe.V, Pipe.MTE3],
};
