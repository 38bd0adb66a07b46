import { DEFAULT_CHIP } from "../../chips/chips";
import { Memory } from "../../chips/memories";
import { defineCall } from "../table";
import { IterateOrder, type MatmulConfig } from "./config";
import { chooseL1 } from "./host/l1-search";
import { buffersInL0 } from "./host/search";
import { checkedTypes, type MatmulType } from "./matmul-type";
import { TILING_FIELDS, type TilingFields } from "./tiling";

/** A template together with the tiling fields that are known at compile time. A field that is not known is -1. */
export interface MatmulApiStaticTiling extends TilingFields {
  cfg: MatmulConfig;
}

export const NOT_CONSTANT = -1;

/** Only A2 and A3 have constant tiling, and their cores are alike. */
const { capacity } = DEFAULT_CHIP;

defineCall({ name: "GetMatmulApiTiling", group: "Matmul", archs: ["A2"], template: Array(4).fill("leading") });

/**
 * Works the tiling out at compile time, which saves scalar work in the kernel. Give the result to Matmul as its config.
 * With basicM, basicN and basicK alone, the kernel still needs a run-time tiling. With the singleCore shape too, it may
 * pass null; that shape is then an upper bound, and SetOrgShape and SetSingleShape give the real one.
 */
export function GetMatmulApiTiling(
  a: MatmulType,
  b: MatmulType,
  c: MatmulType,
  bias: MatmulType,
  cfg: MatmulConfig,
  l1Size: number = capacity[Memory.L1],
): MatmulApiStaticTiling {
  const types = checkedTypes({ a, b, c, bias });
  const blank = Object.fromEntries(TILING_FIELDS.map((name) => [name, NOT_CONSTANT])) as TilingFields;
  const { singleCoreM, singleCoreN, singleCoreK, basicM: baseM, basicN: baseN, basicK: baseK } = cfg;
  const tiling = { ...blank, cfg: { ...cfg } };
  if (baseM === 0 || baseN === 0 || baseK === 0) return tiling;
  const base = { baseM, baseN, baseK, isBias: cfg.enableSetBias ? 1 : 0 };
  const { dbL0A, dbL0B } = buffersInL0(types, capacity, base);
  Object.assign(tiling, base, { dbL0A, dbL0B });
  if (singleCoreM === 0 || singleCoreN === 0 || singleCoreK === 0) return tiling;
  const block = { ...base, singleCoreM, singleCoreN, singleCoreK };
  const order = cfg.iterateOrder === IterateOrder.UNDEF ? undefined : cfg.iterateOrder;
  const room = capacity.map((bytes, memory) => (memory === Memory.L1 ? l1Size : bytes));
  const steps = chooseL1({ types, capacity: room, order }, block);
  // Where nothing fits, the smallest steps let the tiling check say what is too large.
  const smallest = { stepM: 1, stepN: 1, stepKa: 1, stepKb: 1, depthA1: 1, depthB1: 1, iterateOrder: order ?? 0 };
  const whole = { M: singleCoreM, N: singleCoreN, Ka: singleCoreK, Kb: singleCoreK };
  return Object.assign(tiling, block, whole, steps ?? smallest, { dbL0C: 1 });
}
