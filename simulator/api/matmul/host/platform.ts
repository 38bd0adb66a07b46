// What host code can ask about the chip.
import { ceilDiv } from "../../../arithmetic";
import { findChip, type Chip } from "../../../chips/chips";
import { Memory } from "../../../chips/memories";
import { currentHostChip } from "../../../machine/context";
import { KernelError } from "../../../machine/interrupts";
import { t } from "../../../text";
import { defineCall } from "../../table";

/** A memory whose size GetCoreMemSize gives. */
export enum CoreMemType {
  L0_A = 0,
  L0_B = 1,
  L0_C = 2,
  L1 = 3,
  L2 = 4,
  UB = 5,
  FB = 7,
  BT = 8,
}

/** A family of chips. A2 and A3 chips are all ASCEND910B. */
export enum SocVersion {
  ASCEND910,
  ASCEND910B,
  ASCEND310P,
  ASCEND310B,
}

/** How much of UB ReserveLocalMemory sets aside. */
export enum ReservedSize {
  RESERVED_SIZE_8K,
  RESERVED_SIZE_16K,
  RESERVED_SIZE_32K,
}

const MIB = 1024 * 1024;
/** On A2 and A3 the vendor keeps this much of UB and L1 back for Matmul's messages. */
const MESSAGE_BYTES = 256;

const MEMORIES: Partial<Record<CoreMemType, Memory>> = {
  ...{ [CoreMemType.L0_A]: Memory.L0A, [CoreMemType.L0_B]: Memory.L0B, [CoreMemType.L0_C]: Memory.L0C },
  ...{
    [CoreMemType.L1]: Memory.L1,
    [CoreMemType.UB]: Memory.UB,
    [CoreMemType.FB]: Memory.FB,
    [CoreMemType.BT]: Memory.BT,
  },
};

defineCall({ name: "PlatformAscendC", group: "Host" });
defineCall({ name: "PlatformAscendC.CalcTschBlockDim", group: "Host", renamedTo: "PlatformAscendC.CalcTschNumBlocks" });

/** The launch's chip, for host code such as a tiling calculation. */
export class PlatformAscendC {
  /** @internal Set where a chip was asked for by name. */
  namedChip: Chip | undefined = undefined;
  private reservedBytes = 0;

  /** @internal */
  get chip(): Chip {
    return this.namedChip ?? currentHostChip();
  }

  /** The number of vector cores; on chips with unified cores, of those. */
  GetCoreNum(): number {
    return this.chip.vectorCores;
  }

  /** The number of cube cores. */
  GetCoreNumAic(): number {
    return this.chip.cubeCores;
  }

  /** The number of vector cores. */
  GetCoreNumAiv(): number {
    return this.chip.vectorCores;
  }

  /** The chip's family. */
  GetSocVersion(): SocVersion {
    return ["910", "A2", "310P", "310B"].indexOf(this.chip.arch);
  }

  /** The bytes of a memory that a kernel should plan with. On A2 and A3, UB and L1 are given less 256 B. */
  GetCoreMemSize(memType: CoreMemType): { size: number } {
    const { chip } = this;
    if (memType === CoreMemType.L2) return { size: chip.l2Bytes };
    const memory = MEMORIES[memType];
    if (memory === undefined) throw new KernelError(t("This call needs a CoreMemType."));
    return { size: this.usableBytes(memory) };
  }

  /** @internal */
  usableBytes(memory: Memory): number {
    const { chip } = this;
    const messages = chip.splitCores && (memory === Memory.UB || memory === Memory.L1) ? MESSAGE_BYTES : 0;
    return chip.capacity[memory] - messages - (memory === Memory.UB ? this.reservedBytes : 0);
  }

  /** Makes GetCoreMemSize leave a part of UB out. */
  ReserveLocalMemory(size: ReservedSize): void {
    this.reservedBytes = 8192 << size;
  }

  /** The workspace bytes that the vendor's library needs on a chip. The Workbench keeps that part by itself. */
  GetLibApiWorkSpaceSize(): number {
    return (this.chip.splitCores ? 16 : 2) * MIB;
  }

  /** The blockDim for `sliceNum` slices of work, each on one vector core; 0 if the chip has too few cores. */
  CalcTschNumBlocks(sliceNum: number, aicCoreNum: number, aivCoreNum: number): number {
    if (aicCoreNum === 0 || aivCoreNum === 0 || aicCoreNum > aivCoreNum) return sliceNum;
    const ratio = Math.trunc(aivCoreNum / aicCoreNum);
    const blocks = ceilDiv(sliceNum, ratio);
    return ratio === 2 && blocks > aicCoreNum ? 0 : blocks;
  }

  /** The CANN 8 name of CalcTschNumBlocks. */
  CalcTschBlockDim(sliceNum: number, aicCoreNum: number, aivCoreNum: number): number {
    return this.CalcTschNumBlocks(sliceNum, aicCoreNum, aivCoreNum);
  }
}

/** Hands out the platform. */
export const PlatformAscendCManager = Object.freeze({
  /** The launch's chip, or the one that is named. */
  GetInstance(socVersion?: string): PlatformAscendC {
    const platform = new PlatformAscendC();
    if (socVersion === undefined) return platform;
    platform.namedChip = findChip(socVersion);
    if (!platform.namedChip) throw new KernelError(t("There is no chip named {0}.", socVersion));
    return platform;
  },
});
