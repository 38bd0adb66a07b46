import type { Site } from "../../machine/sites";
import { t } from "../../text";
import type { FindingLog } from "../findings";

/** Where findings go that do not belong to the call being evaluated. */
export interface Reporter {
  readonly sites: readonly Site[];
  readonly findings: FindingLog;
}

/** A call that ran on a core. */
export interface Deed {
  readonly site: number;
  readonly actor: { readonly label: string };
}

/** Such as "DataCopy on line 12". */
export function callAt({ sites }: Reporter, site: number): string {
  return t("{0} on line {1}", sites[site].callee, String(sites[site].line));
}
