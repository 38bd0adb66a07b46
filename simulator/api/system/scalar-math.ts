// Helpers that run on the scalar unit.
import type { DType } from "../../numeric/dtype";
import { defineCall } from "../table";

for (const [name, renamedTo] of [
  ["ScalarGetCountOfValue", "GetBitCount"],
  ["ScalarGetSFFValue", "GetSFFValue"],
]) {
  defineCall({ name, group: "System", template: ["leading"], renamedTo });
  defineCall({ name: renamedTo, group: "System", template: ["leading"] });
}
defineCall({ name: "ScalarCountLeadingZero", group: "System", renamedTo: "CountLeadingZero" });

/** The quotient, rounded up; 0 if the divisor is 0. */
export function CeilDivision(dividend: number, divisor: number): number {
  return Number(divisor) === 0 ? 0 : Math.ceil(Number(dividend) / Number(divisor));
}

/** The quotient, rounded up. */
export function DivCeil(dividend: number, divisor: number): number {
  return Math.ceil(Number(dividend) / Number(divisor));
}

/** `value` rounded up to a multiple. */
export function AlignUp(value: number, multiple: number): number {
  return DivCeil(value, multiple) * Number(multiple);
}

/** Whether two data types are the same, for generic kernels. */
export function IsSameType(first: DType, second: DType): boolean {
  return first === second;
}

/** The scalar functions of the vendor's Std namespace. */
export const Std = {
  /** The smaller number. */
  min: (first: number, second: number): number => Math.min(first, second),
  /** The larger number. */
  max: (first: number, second: number): number => Math.max(first, second),
};

/** Applies `measure` to the 64 bits of `value`, highest first. NaN, the static read's unknown, stays NaN. */
function overBits(value: number | bigint, measure: (bits: string) => number): number {
  return Number.isNaN(value) ? NaN : measure(BigInt.asUintN(64, BigInt(value)).toString(2).padStart(64, "0"));
}

/** How many of the 64 bits of `value` equal `bit`. */
export function GetBitCount(bit: 0 | 1, value: number | bigint): number {
  return overBits(value, (bits) => bits.split(String(bit)).length - 1);
}

/** How many of the 64 bits of `value` are 0 above its highest 1. */
export function CountLeadingZero(value: number | bigint): number {
  return overBits(value, (bits) => `${bits}1`.indexOf("1"));
}

/** The place of the lowest bit of `value` that equals `bit`, or −1. */
export function GetSFFValue(bit: 0 | 1, value: number | bigint): number {
  return overBits(value, (bits) => [...bits].reverse().indexOf(String(bit)));
}

/** The CANN 8 name of GetBitCount. */
export const ScalarGetCountOfValue: typeof GetBitCount = GetBitCount;
/** The CANN 8 name of CountLeadingZero. */
export const ScalarCountLeadingZero: typeof CountLeadingZero = CountLeadingZero;
/** The CANN 8 name of GetSFFValue. */
export const ScalarGetSFFValue: typeof GetSFFValue = GetSFFValue;
