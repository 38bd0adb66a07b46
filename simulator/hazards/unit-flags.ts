// With UnitFlag, each block of L0C is either an Mmad's to write or a Fixpipe's to read, and mode 3 hands it over.
import { Memory } from "../chips/memories";
import { Pipe } from "../chips/pipes";
import type { Core } from "../machine/core";
import type { Instruction } from "../machine/instruction";
import type { StreamObserver } from "../machine/observer";
import { reportNeverHandedOver } from "../rules/hazards/deadlock";
import { reportHandedOverTwice } from "../rules/hazards/flag-misuse";
import type { Reporter } from "../rules/hazards/reporter";
import { compact, setBytes } from "./footprint";
import { RangeMap } from "./range-map";

const HAND_OVER = 3;
const WRITABLE = -1;

export class UnitFlags implements StreamObserver {
  /** The site of the Mmad that has handed a byte over, or WRITABLE. */
  private readonly handedOver = new RangeMap(WRITABLE);

  constructor(private readonly reporter: Reporter) {}

  coreStarted({ bases, chip }: Core): void {
    this.handedOver.set(bases[Memory.L0C], bases[Memory.L0C] + chip.capacity[Memory.L0C], WRITABLE);
  }

  /** Only the first block is judged, because a Fixpipe may leave a result's padding unread. */
  issued(_core: Core, { unitFlag, pipe, reads, writes, site }: Instruction): void {
    if (unitFlag < 2) return;
    const isMmad = pipe === Pipe.M;
    const result = (isMmad ? writes : reads).find(({ memory }) => memory === Memory.L0C);
    if (!result) return;
    const giver = this.handedOver.get(result.at);
    if (isMmad && giver !== WRITABLE) reportHandedOverTwice(this.reporter, site, giver);
    if (!isMmad && giver === WRITABLE) reportNeverHandedOver(this.reporter, site);
    if (unitFlag === HAND_OVER) setBytes(this.handedOver, compact(result), isMmad ? site : WRITABLE);
  }
}
