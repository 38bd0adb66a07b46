import { perCore, type Core } from "../machine/core";
import { cursor } from "../machine/sites";
import { reportReservedId } from "../rules/hazards/flag-misuse";

interface Claim {
  site: number;
  /** The library call that uses the id, or nothing for the kernel's own flags. */
  owner: string | undefined;
}

const claimsOf = perCore((): Claim[] => []);

/** Notes that library code uses the cross-core flags `first` to `last` on this core. */
export function reserveCrossCoreIds(core: Core, first: number, last: number, owner: string): void {
  for (let id = first; id <= last; id++) claimCrossCoreId(core, id, owner);
}

/** Notes a use of one cross-core flag, and reports it if both the kernel and library code use that id. */
export function claimCrossCoreId(core: Core, id: number, owner?: string): void {
  if (Number.isNaN(id)) return;
  const first = (claimsOf(core)[id] ??= { site: cursor.site, owner });
  if (owner !== undefined && first.owner === undefined)
    reportReservedId(core.launch, id, first.site, owner, cursor.site);
  if (owner === undefined && first.owner !== undefined)
    reportReservedId(core.launch, id, cursor.site, first.owner, first.site);
}
