import { t } from "./text";

/** Ceilings that turn a runaway kernel into a `limit` finding. docs/limits.md describes each. */
export const DEFAULT_LIMITS = {
  seconds: 300,
  dryRunSeconds: 120,
  dryValueSeconds: 10,
  loopSeconds: 5,
  instructions: 50_000_000,
  blockDim: 65_535,
  tensorMegabytes: 3_800,
  scriptMegabytes: 2_048,
  printKilobytes: 1_024,
  sweepPoints: 4_096,
  sourceKilobytes: 2_048,
  nesting: 200,
  includeDepth: 64,
  macroTokens: 2_000_000,
  traceInstructions: 500_000,
  reportInstructions: 4_000_000,
};

export type Limits = typeof DEFAULT_LIMITS;
export type LimitName = keyof Limits;

/** Thrown where a limit is reached; whoever runs the work turns it into a `limit` finding. */
export class LimitReached extends Error {
  constructor(
    readonly limit: LimitName,
    what: string,
    limits: Limits,
  ) {
    super(
      t(
        '{0} The limit "{1}" is {2}; raise it with --limit {1}=N or in the setting ascendc.limits.',
        what,
        limit,
        limits[limit],
      ),
    );
  }
}
