// The timing constants that no document gives exactly. `npm run accuracy -- --fit` fits them to the published timings
// in bench/accuracy/measurements.json and rewrites the numbers in this file. Cycles are core cycles.

export const FITTED = {
  /** From the start of the task to the first core, plus from the last core to its end. */
  launchMicroseconds: 1.07,
  /** Before a block's first instruction: fetching its code and arguments. */
  blockStartCycles: 478,
  /** Round trip of a read that hits L2, from a vector core. */
  vectorReadCycles: 292,
  /** The same from a cube core. */
  cubeReadCycles: 222,
  /** Round trip of a write into L2. */
  writeCycles: 181,
  /** Round trip of a scalar access that misses the data cache and hits L2. */
  scalarMissCycles: 161,
  /** What a miss in L2 adds to a round trip. */
  memoryCycles: 302,
  /** The share of the memory's peak bandwidth that a saturating stream gets. */
  memoryEfficiency: 0.827,
  /** The scale of the queueing delay at the memory: the wait is this × (1 / √(1 − load²) − 1). */
  memoryQueueCycles: 396,
  /** The share of L2's peak bandwidth that a saturating stream gets. */
  l2Efficiency: 0.997,
  /** The scale of the queueing delay at L2. */
  l2QueueCycles: 127,
  /** Extra memory time of a written byte when all other traffic is reads: the bus has to turn around. */
  turnaroundCost: 0.707,
  /** A row that starts inside a 128 B sector and leaves it is served again for this share of its last 512 B. */
  splitRowCost: 0.932,
  /** Time that the ND-to-NZ converter takes for each request of a row that starts off a 32 B boundary. */
  realignCycles: 17.7,
  /** How many times the usual service L2 needs for a line that another core has just asked for. */
  sharedLineCost: 2.69,
  /** The same at the memory, for reads that bypass L2. */
  sharedUncachedCost: 2.29,
  /** The least time between two requests of one copy engine. */
  requestCycles: 0.93,
  /** The least time between two copies of one engine. */
  copyCycles: 8.05,
  /** Filling and draining the vector pipeline. */
  vectorLatencyCycles: 24,
  /** GetValue or SetValue on UB, or on a line in the data cache. */
  scalarAccessCycles: 8.56,
  /** The gap between Mmads that are fed steadily. */
  mmadGapCycles: 10.6,
  /** From an Mmad's last step to its result. */
  mmadLatencyCycles: 25.7,
  /** From the last step of a copy between on-chip memories to its result. */
  localCopyLatencyCycles: 48.7,
  /** From a flag's set on one core to its arrival on another. */
  crossCoreCycles: 312,
};

export type FittedConstants = typeof FITTED;
