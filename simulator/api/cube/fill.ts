import { BLOCK_BYTES } from "../../arithmetic";
import { Memory } from "../../chips/memories";
import { Pipe } from "../../chips/pipes";
import { currentCore } from "../../machine/core";
import {
  bfloat16_t,
  float,
  half,
  int16_t,
  int32_t,
  uint16_t,
  uint32_t,
  type DType,
  type ScalarOf,
} from "../../numeric/dtype";
import { codecOf } from "../../numeric/elements";
import { beginCall } from "../call";
import { transferWork } from "../copy/transfer";
import { GlobalTensor } from "../memory/global-tensor";
import type { LocalTensor } from "../memory/local-tensor";
import { checkedTensor, touch } from "../memory/operands";
import { anyValue, defineStruct, integer } from "../structs";
import { InitGlobalMemory } from "../system/global-fill";
import { defineCall } from "../table";
import { checkMemory, FRACTAL_BYTES } from "./fractals";

/** Blocks are 32 B in L1, and 512 B in L0A and L0B. On 910 and 310P each repeat fills 512 B, with no gap. */
export interface InitConstValueParams {
  repeatTimes: number;
  /** Blocks filled by each repeat. */
  blockNum?: number;
  /** Blocks left out between two repeats. */
  dstGap?: number;
  initValue?: number;
}

export type FillType = half | bfloat16_t | float | int16_t | uint16_t | int32_t | uint32_t;

const PARAMS = defineStruct<InitConstValueParams>("InitConstValueParams", {
  repeatTimes: integer(0, 0x7fff),
  blockNum: integer(0, 0x7fff),
  dstGap: integer(0, 0x7fff),
  initValue: anyValue(0),
});

const WIDE = [int16_t, uint16_t, half, bfloat16_t, int32_t, uint32_t, float];

const FILL = defineCall({
  name: "Fill",
  group: "Cube",
  types: { "910": [half], "310P": [int16_t, uint16_t, half], "310B": WIDE, A2: WIDE },
  template: ["inferred", "inferred"],
});
defineCall({ ...FILL, name: "InitConstValue", renamedTo: "Fill" });

/** Fills a part of L1, L0A or L0B with one value. */
export function Fill(dst: LocalTensor<FillType>, params: InitConstValueParams): void;
/** Fills `size` elements of GM with one value, as InitGlobalMemory does. */
export function Fill<T extends DType>(dst: GlobalTensor<T>, size: number, value: ScalarOf<T> | number): void;
export function Fill(
  dst: GlobalTensor<DType> | LocalTensor<FillType>,
  second: InitConstValueParams | number,
  value: number | bigint = 0,
): void {
  if (dst instanceof GlobalTensor) InitGlobalMemory(dst, second as number, value as number);
  else InitConstValue(dst, second as InitConstValueParams);
}

/** The CANN 8 name of Fill. */
export function InitConstValue(dst: LocalTensor<FillType>, params: InitConstValueParams): void {
  const { dtype } = checkedTensor(currentCore(), dst);
  const core = beginCall(FILL, dtype, Pipe.MTE1);
  if (!core || !checkMemory(core, "dst", dst, Memory.L1, Memory.L0A, Memory.L0B)) return;
  const { repeatTimes, blockNum, dstGap, initValue } = PARAMS.read(core, params);
  const isL1 = dst.boundRegion.memory === Memory.L1;
  const unit = isL1 ? BLOCK_BYTES : FRACTAL_BYTES;
  const footprint =
    core.chip.arch === "910" || core.chip.arch === "310P"
      ? { bytes: repeatTimes * FRACTAL_BYTES }
      : { bytes: blockNum * unit, runs: repeatTimes, runStride: (blockNum + dstGap) * unit };
  const to = touch(core, dst, footprint);
  if (to.totalBytes === 0) return;
  core.emit({
    name: FILL.name,
    pipe: isL1 ? Pipe.MTE2 : Pipe.MTE1,
    work: transferWork(to, to, false, "fill"),
    writes: [to],
    execute: ({ view, u32, scratch }) => {
      for (let at = 0; at < 4; at += dtype.bytes) codecOf(dtype).write(view, scratch + at, initValue);
      to.forEachRun((at) => u32.fill(u32[scratch / 4], at / 4, (at + to.bytes) / 4));
    },
  });
}
