// A cube core cannot reach UB, so in MIX mode what lies there travels through the system's part of GM.
import { alignUp } from "../../arithmetic";
import { Memory } from "../../chips/memories";
import { Pipe } from "../../chips/pipes";
import { Access, Region } from "../../machine/access";
import type { Core } from "../../machine/core";
import { SYSTEM_BYTES_PER_CORE } from "../../machine/layout";
import { cursor } from "../../machine/sites";
import { GM_LINE_BYTES } from "../../rules/matmul/fixpipe-alignment";
import { t } from "../../text";
import { emitPlainCopy } from "../copy/transfer";
import { touch } from "../memory/operands";
import type { Tensor } from "../memory/tensor";
import { SYNC } from "./buffers";
import type { Place } from "./product";

export const MAX_MATMULS = 4;

const ROLES = ["a", "b", "bias", "c"] as const;
const AREA_BYTES = SYSTEM_BYTES_PER_CORE / MAX_MATMULS / ROLES.length;

export type Role = (typeof ROLES)[number];

export class Staging {
  private readonly region: Region;
  private readonly used: Record<Role, number> = { a: 0, b: 0, bias: 0, c: 0 };

  constructor(
    private readonly core: Core,
    index: number,
  ) {
    const bytes = ROLES.length * AREA_BYTES;
    const start = core.isStatic ? NaN : core.launch.space.systemAreaOf(core.physicalIndex) + index * bytes;
    this.region = new Region(t("the system workspace"), Memory.GM, start, bytes, cursor.site);
  }

  placeOf(role: Role): Place {
    return { region: this.region, at: this.region.start + ROLES.indexOf(role) * AREA_BYTES, bypassL2: false };
  }

  /** Copies a whole tensor out of UB. With `keepsEarlier` it goes behind the last one, if there is room. */
  send(role: Role, tensor: Tensor, keepsEarlier: boolean): Place | undefined {
    const { core } = this;
    const from = touch(core, tensor, { bytes: Math.ceil(tensor.size * tensor.dtype.bytes) });
    const skip = keepsEarlier ? this.used[role] : 0;
    if (skip + from.bytes > AREA_BYTES) return undefined;
    this.used[role] = alignUp(skip + from.bytes, GM_LINE_BYTES);
    const place = this.placeOf(role);
    place.at += skip;
    core.barrier(SYNC, Pipe.MTE3);
    emitPlainCopy(core, "Matmul: UB to workspace", Pipe.MTE3, new Access(place.region, place.at, from.bytes), from);
    return place;
  }

  /** Copies a result into UB, ready for the vector pipe. `parts` are its bytes in UB, and `stride` is that of its runs in GM. */
  receive(parts: readonly Access[], from: Place, stride: number): void {
    const { core } = this;
    core.order(SYNC, Pipe.V, Pipe.MTE2);
    for (const to of parts) {
      const source = new Access(from.region, from.at + to.at - parts[0].at, to.bytes, to.runs, stride);
      emitPlainCopy(core, "Matmul: workspace to UB", Pipe.MTE2, to, source);
    }
    core.order(SYNC, Pipe.MTE2, Pipe.V);
    // The next request must not overwrite the result before it has been read.
    core.order(SYNC, Pipe.MTE2, Pipe.MTE3);
  }
}
