// The timing constants that no document gives exactly. `npm run accuracy -- --fit` fits them to the published timings
// in bench/accuracy/measurements.json and rewrites the numbers in this file. Cycles are core cycles.

export const FITTED = {
  /** From the start of the task to the first core, plus from the last core to its end. */
  launchMicroseconds: 1.03,
  /** Before a block's first instruction: fetching its code and arguments. */
  blockStartCycles: 438,
  /** Round trip of a read that hits L2, from a vector core. */
  vectorReadCycles: 282,
  /** The same from a cube core. */
  cubeReadCycles: 215,
  /** Round trip of a write into L2. */
  writeCycles: 178,
  /** Round trip of a scalar access that misses the data cache and hits L2. */
  scalarMissCycles: 161,
  /** What a miss in L2 adds to a round trip. */
  memoryCycles: 304,
  /** The share of the memory's peak bandwidth that a saturating stream gets. */
  memoryEfficiency: 0.839,
  /** The scale of the queueing delay at the memory: the wait is this × (1 / √(1 − load²) − 1). */
  memoryQueueCycles: 467,
  /** The share of L2's peak bandwidth that a saturating stream gets. */
  l2Efficiency: 1,
  /** The scale of the queueing delay at L2. */
  l2QueueCycles: 220,
  /** Extra memory time of a written byte when all other traffic is reads: the bus has to turn around. */
  turnaroundCost: 0.753,
  /** A row that starts inside a 128 B sector and leaves it is served again for this share of its last 512 B. */
  splitRowCost: 0.98,
  /** Time that the ND-to-NZ converter takes for each request of a row that starts off a 32 B boundary. */
  realignCycles: 16.9,
  /** How many times the usual service L2 needs for a line that another core has just asked for. */
  sharedLineCost: 2.36,
  /** The same at the memory, for reads that bypass L2. */
  sharedUncachedCost: 2.27,
  /** The least time between two requests of one copy engine. */
  requestCycles: 1.33,
  /** The least time between two copies of one engine. */
  copyCycles: 8.99,
  /** Filling and draining the vector pipeline. */
  vectorLatencyCycles: 22.9,
  /** GetValue or SetValue on UB, or on a line in the data cache. */
  scalarAccessCycles: 8.56,
  /** The gap between Mmads that are fed steadily. */
  mmadGapCycles: 11.3,
  /** From an Mmad's last step to its result. */
  mmadLatencyCycles: 43.5,
  /** From the last step of a copy between on-chip memories to its result. */
  localCopyLatencyCycles: 53.4,
  /** From a flag's set on one core to its arrival on another. */
  crossCoreCycles: 286,
};

export type FittedConstants = typeof FITTED;
