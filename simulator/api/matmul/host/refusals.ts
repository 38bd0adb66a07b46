// Why a tiler returns -1.
import { alignUp } from "../../../arithmetic";
import type { Chip } from "../../../chips/chips";
import { Memory } from "../../../chips/memories";
import { t } from "../../../text";
import { ACCUMULATOR_BYTES, FRACTAL_LINES } from "../../cube/fractals";
import { baseKUnit, l0cBytes, SIDES } from "../footprints";
import { NBUFFER_BLOCKS } from "./l1-search";
import { lineUnit, type TilingRequest, type Triple } from "./request";
import { searchTiling } from "./search";

const AXES = ["M", "N", "K"];

/** What is wrong with the request itself, before any search. */
export function faultOfRequest(request: TilingRequest, whole: Triple, chip: Chip): string | undefined {
  const { shape, base, cores, capacity, types } = request;
  if (!(Number.isInteger(cores) && cores >= 1 && cores <= chip.vectorCores)) {
    return t("SetDim asks for {0} cores, but {1} has from 1 to {2}.", cores, chip.name, chip.vectorCores);
  }
  for (const [axis, name] of AXES.entries()) {
    if (!(Number.isInteger(shape[axis]) && shape[axis] > 0)) {
      return t(
        "{0} is {1}, but must be a whole number above 0. Give it to SetShape or SetOrgShape.",
        name,
        shape[axis],
      );
    }
    if (shape[axis] > whole[axis])
      return t("SetShape has {0} = {1}, which exceeds SetOrgShape's {2}.", name, shape[axis], whole[axis]);
    if (base[axis] === -1) continue;
    const unit = axis === 2 ? baseKUnit(types) : FRACTAL_LINES;
    if (!(base[axis] > 0 && base[axis] % unit === 0))
      return t("base{0} is {1}, but must be a multiple of {2}.", name, base[axis], unit);
    const extent = request.single[axis] > 0 ? request.single[axis] : shape[axis];
    const most = axis === 2 ? Infinity : alignUp(extent, lineUnit(types, SIDES[axis]));
    if (base[axis] > most)
      return t("base{0} is {1}, but {0} is only {2}, so it can be at most {3}.", name, base[axis], extent, most);
  }
  const [baseM, baseN] = base.map((extent) => Math.max(extent, FRACTAL_LINES));
  const tileBytes = l0cBytes({ baseM, baseN, baseK: 0 });
  if (tileBytes > capacity[Memory.L0C]) {
    return t(
      "A tile of baseM × baseN = {0} × {1} needs {2} B of L0C, but there are {3} B.",
      baseM,
      baseN,
      tileBytes,
      capacity[Memory.L0C],
    );
  }
  if (request.isBias && chip.capacity[Memory.BT] > 0 && baseN * ACCUMULATOR_BYTES > capacity[Memory.BT]) {
    return t(
      "With a bias, baseN can be at most {0}, which fills the bias table.",
      capacity[Memory.BT] / ACCUMULATOR_BYTES,
    );
  }
  if (request.isBias && request.splitsK)
    return t("A bias cannot be used when K is split, since every core would add it.");
  return undefined;
}

export function whyNothingFits(request: TilingRequest): string {
  if (request.isNBuffer && searchTiling({ ...request, isNBuffer: false })) {
    return t(
      "N_BUFFER_33 needs each core's part of A to be at most {0} × {0} base blocks, and that does not fit L0A and L1. Use more cores, or split K.",
      NBUFFER_BLOCKS,
    );
  }
  const roomy = request.capacity.map((bytes, memory) => (memory === Memory.L1 ? Infinity : bytes));
  return searchTiling({ ...request, capacity: roomy })
    ? t("One base block each of A and B does not fit the {0} B of L1.", request.capacity[Memory.L1])
    : t(
        "No base block within the given limits fits L0A ({0} B) and L0B ({1} B).",
        request.capacity[Memory.L0A],
        request.capacity[Memory.L0B],
      );
}
