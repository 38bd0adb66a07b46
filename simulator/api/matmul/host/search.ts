// The tiler's search: over the splits among cores, for each over the base blocks, and for each over what L1 holds.
import { Memory } from "../../../chips/memories";
import { FIELDS_OF, l0Bytes, SIDES } from "../footprints";
import type { MatmulTypes } from "../matmul-type";
import type { TilingFields } from "../tiling";
import { baseBlocksOf } from "./base-block";
import { partsOf, splitsOf } from "./core-split";
import { chooseL1, chooseNBufferL1, type L1Choice, type L1Request } from "./l1-search";
import type { TilingRequest, Triple } from "./request";

type L0Choice = Pick<TilingFields, "dbL0A" | "dbL0B" | "dbL0C">;

export type Solution = L1Request & L1Choice & L0Choice & { parts: Triple };

/** The first candidate that L1 can hold. */
export function searchTiling(request: TilingRequest): Solution | undefined {
  const { types, capacity, isBias } = request;
  for (const split of splitsOf(request)) {
    const [singleCoreM, singleCoreN, singleCoreK] = split.share;
    for (const [baseM, baseN, baseK] of baseBlocksOf(request, split)) {
      const block = { singleCoreM, singleCoreN, singleCoreK, baseM, baseN, baseK, isBias };
      const steps = request.isNBuffer ? chooseNBufferL1(types, block, capacity[Memory.L1]) : chooseL1(request, block);
      if (steps)
        return { ...block, ...steps, ...buffersInL0(types, capacity, block), parts: partsOf(request, split.share) };
    }
  }
  return undefined;
}

/** Like the vendor's tiler, this leaves a second buffer in L0C to the caller. */
export function buffersInL0(
  types: MatmulTypes,
  capacity: readonly number[],
  block: Pick<TilingFields, "baseM" | "baseN" | "baseK">,
): L0Choice {
  const [dbL0A, dbL0B] = SIDES.map((side) => (2 * l0Bytes(types, side, block) <= capacity[FIELDS_OF[side].l0] ? 2 : 1));
  return { dbL0A, dbL0B, dbL0C: 1 };
}
