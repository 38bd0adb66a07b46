// Which core is running, and what it has.
import { BLOCK_BYTES } from "../../arithmetic";
import { Memory } from "../../chips/memories";
import { Region } from "../../machine/access";
import { currentCore } from "../../machine/core";
import { cursor } from "../../machine/sites";
import { GlobalPointer, type GM_ADDR } from "../memory/global-tensor";
import { defineCall } from "../table";

defineCall({ name: "GetTaskRation", group: "System", renamedTo: "GetTaskRatio" });

/** This core's index. In a 1:2 MIX kernel of n blocks, cube cores count to n − 1 and vector cores to 2n − 1. */
export function GetBlockIdx(): number {
  return currentCore().blockIdx;
}

/** The launch's blockDim, on either kind of core. */
export function GetBlockNum(): number {
  return currentCore().launch.blockDim;
}

/** 0 or 1 on the vector cores of a MIX kernel's block, and otherwise 0. */
export function GetSubBlockIdx(): number {
  return currentCore().subBlockIndex;
}

/** How many cores of this kind share the block: the ratio on a MIX kernel's vector cores, and otherwise 1. */
export function GetSubBlockNum(): number {
  const { kind, launch } = currentCore();
  return kind === "vector" && launch.shape.kind === "mix" ? launch.shape.ratio : 1;
}

/** The same as GetSubBlockNum. */
export function GetTaskRatio(): number {
  return GetSubBlockNum();
}

/** The CANN 8 name of GetTaskRatio. */
export function GetTaskRation(): number {
  return GetSubBlockNum();
}

/** Whether this is a vector core. It is false on chips whose cores are unified. */
export function ASCEND_IS_AIV(): boolean {
  return currentCore().kind === "vector";
}

/** Whether this is a cube core. It is false on chips whose cores are unified. */
export function ASCEND_IS_AIC(): boolean {
  return currentCore().kind === "cube";
}

/** What g_coreType() gives on a unified core. */
export const MIX = 0;
/** What g_coreType() gives on a cube core. */
export const AIC = 1;
/** What g_coreType() gives on a vector core. */
export const AIV = 2;

/** AIC, AIV or MIX. */
export function g_coreType(): number {
  return { unified: MIX, cube: AIC, vector: AIV }[currentCore().kind];
}

/** The unit of on-chip addressing: 32. */
export function GetDataBlockSizeInBytes(): number {
  return BLOCK_BYTES;
}

/** The launch's `workspace(…)`. The system's own part of it is not simulated, so it needs no room there. */
export function GetSysWorkSpacePtr(): GM_ADDR {
  const { launch, isStatic } = currentCore();
  const absent = (): Region =>
    new Region("workspace", Memory.GM, launch.space.gmStart, isStatic ? NaN : 0, cursor.site);
  return GlobalPointer.to(launch.workspace ?? absent());
}

/** The user's part of the workspace, which here is all of it. */
export function GetUserWorkspace(workspace: GM_ADDR): GM_ADDR {
  return workspace;
}
