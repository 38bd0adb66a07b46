// Runs a kernel on every block of a launch, and feeds the instructions to the observers.
import type { Chip } from "../chips/chips";
import { Memory, ON_CHIP_MEMORIES } from "../chips/memories";
import type { CoreKind } from "../chips/pipes";
import { LimitReached, type Limits } from "../limits";
import { UNWRITTEN_BYTE, type Heap } from "../numeric/heap";
import type { ProfileSummary } from "../profile/summary";
import type { FindingLog } from "../rules/findings";
import { t } from "../text";
import type { Region } from "./access";
import type { Block, BufferRecord, Depth, LaunchContext, ServiceRequest } from "./context";
import { Core, onCore } from "./core";
import { Fifo } from "./fifo";
import type { Instruction } from "./instruction";
import { KernelError } from "./interrupts";
import { coreKindsOfBlock, residentBlocks, type AddressSpace, type KernelShape } from "./layout";
import type { StreamObserver } from "./observer";
import { PrintLog } from "./print-log";
import { Scheduler } from "./scheduler";
import { cursor, type Site } from "./sites";

export interface MachineSetup {
  chip: Chip;
  shape: KernelShape;
  blockDim: number;
  autoSync: boolean;
  limits: Limits;
  sites: readonly Site[];
  findings: FindingLog;
  space: AddressSpace;
  workspace: Region | undefined;
  clockReadings?: LaunchContext["clockReadings"];
  /** Absent in a dry run. */
  heap: Heap | undefined;
  observers: readonly StreamObserver[];
  /** Runs the kernel's code for the current core. */
  runKernel(core: Core): void;
  /** Called now and then, so that a deadline can end the run by throwing. */
  poll(): void;
  /** Called with the share of blocks that have finished. */
  onProgress?(fraction: number): void;
  /** For a thread that runs only some blocks, one at a time: the cores that it uses, and what hands out its blocks. */
  share?: { slot: number; nextBlock(): number };
}

type CodeState = "ready" | "suspended" | "ended";

const POLL_INTERVAL = 256;

export class Machine implements LaunchContext {
  readonly chip: Chip;
  readonly depth: Depth;
  readonly shape: KernelShape;
  readonly blockDim: number;
  readonly autoSync: boolean;
  readonly limits: Limits;
  readonly sites: readonly Site[];
  readonly findings: FindingLog;
  readonly space: AddressSpace;
  readonly heap: Heap | undefined;
  readonly prints: PrintLog;
  readonly workspace: Region | undefined;
  readonly residentBlocks: Block[] = [];
  /** The on-chip buffers of the first block, by core kind. */
  readonly buffers = new Map<CoreKind, Map<string, BufferRecord>>();
  /** Instructions emitted so far, issued or not. */
  submittedCount = 0;
  readonly advisers = new Map<string, (summary: ProfileSummary) => void>();

  private readonly scheduler: Scheduler;
  private readonly coreKinds: CoreKind[];
  private readonly code = new Map<Core, CodeState>();
  private readonly sharedState = new Map<string, unknown>();
  private readonly usedCores = new Set<number>();
  private startedBlocks = 0;
  private finishedBlocks = 0;
  private servedRequests = 0;

  constructor(private readonly setup: MachineSetup) {
    ({ chip: this.chip, shape: this.shape, blockDim: this.blockDim, autoSync: this.autoSync } = setup);
    ({ limits: this.limits, sites: this.sites, findings: this.findings, space: this.space, heap: this.heap } = setup);
    this.workspace = setup.workspace;
    this.depth = setup.heap ? "values" : "dry";
    this.prints = new PrintLog(setup.limits.printKilobytes * 1024);
    this.scheduler = new Scheduler(setup.observers, setup.heap);
    this.coreKinds = coreKindsOfBlock(setup.chip, setup.shape);
  }

  get clockReadings(): LaunchContext["clockReadings"] {
    return this.setup.clockReadings;
  }

  get instructionCount(): number {
    return this.scheduler.issuedCount;
  }

  /** Whether cores of different blocks synchronised with each other. */
  get blocksInteract(): boolean {
    return this.sharedState.size > 0;
  }

  /** Runs until nothing can proceed, and returns the cores that are stuck: none, unless there is a deadlock. */
  run(): Core[] {
    const slots = this.setup.share ? 1 : Math.min(this.blockDim, residentBlocks(this.chip, this.shape));
    for (let slot = 0; slot < slots; slot++) this.startBlock(slot);
    for (let progressed = true; progressed;) {
      progressed = false;
      for (let slot = 0; slot < this.residentBlocks.length; slot++) progressed = this.advance(slot) || progressed;
    }
    return [...this.code.keys()].filter((core) => core.pending.count > 0);
  }

  submit(core: Core, instruction: Instruction): void {
    if (++this.submittedCount % POLL_INTERVAL === 0) this.setup.poll();
    if (this.submittedCount > this.limits.instructions) {
      throw new LimitReached("instructions", t("The launch has too many instructions."), this.limits);
    }
    this.scheduler.submit(core, instruction);
  }

  recordBuffer(core: Core, buffer: BufferRecord): void {
    if (core.block.index > 0 || core.subBlockIndex > 0) return;
    if (!this.buffers.has(core.kind)) this.buffers.set(core.kind, new Map());
    const records = this.buffers.get(core.kind)!;
    if (records.size < 1024) records.set(`${buffer.site} ${buffer.memory} ${buffer.address}`, buffer);
  }

  shared<State>(key: string, create: () => State): State {
    if (!this.sharedState.has(key)) this.sharedState.set(key, create());
    return this.sharedState.get(key) as State;
  }

  whenTimed(key: string, advise: (summary: ProfileSummary) => void): void {
    if (!this.advisers.has(key)) this.advisers.set(key, advise);
  }

  private startBlock(slot: number): void {
    const { share } = this.setup;
    const index = share ? share.nextBlock() : this.startedBlocks++;
    if (index >= this.blockDim) return;
    const width = this.coreKinds.length;
    const block: Block = { index, cores: [], requests: [new Fifo(), new Fifo()] };
    this.coreKinds.forEach((kind, place) => {
      const physical = (share?.slot ?? index % residentBlocks(this.chip, this.shape)) * width + place;
      const subBlock = Math.max(0, place - 1);
      const bases = this.space.basesOf(physical);
      // A vector core reaches its cube core's L1 through the TSCM position.
      if (place > 0) bases[Memory.L1] = block.cores[0].bases[Memory.L1];
      const core = new Core(this, block, kind, subBlock, index * width + place, physical, bases);
      block.cores.push(core);
      this.code.set(core, "ready");
    });
    this.residentBlocks[slot] = block;
    for (const core of block.cores) {
      this.scramble(core);
      for (const observer of this.setup.observers) observer.coreStarted?.(core);
    }
  }

  /** On-chip memory does not start as zeros. */
  private scramble(core: Core): void {
    if (!this.heap || this.usedCores.has(core.physicalIndex)) return;
    this.usedCores.add(core.physicalIndex);
    for (const memory of ON_CHIP_MEMORIES) {
      this.heap.fill(core.bases[memory], this.chip.capacity[memory], UNWRITTEN_BYTE);
    }
  }

  /** Does all that one resident block can do now, and says whether that was anything. */
  private advance(slot: number): boolean {
    const block = this.residentBlocks[slot];
    if (!this.code.has(block.cores[0])) return false;
    let progressed = false;
    while (this.runOneCore(block) || this.serveOneRequest(block)) progressed = true;
    if (!block.cores.every((core) => this.code.get(core) === "ended" && core.pending.count === 0)) return progressed;
    for (const core of block.cores) {
      for (const observer of this.setup.observers) observer.coreFinished?.(core);
      core.retire();
      this.code.delete(core);
    }
    this.setup.onProgress?.(++this.finishedBlocks / this.blockDim);
    this.startBlock(slot);
    return true;
  }

  private runOneCore(block: Block): boolean {
    const core = block.cores.find((candidate) => {
      const state = this.code.get(candidate);
      return state === "ready" || (state === "suspended" && canResume(candidate));
    });
    if (!core) return false;
    core.beginTurn();
    try {
      onCore(core, () => this.setup.runKernel(core));
    } catch (thrown) {
      if (!core.interrupt) throw thrown;
    }
    const reason = core.interrupt?.reason;
    if (reason === "halt" || reason === "needsValues") throw core.interrupt;
    if (reason !== "suspend" && core.isReplaying) {
      throw new KernelError(t("The kernel took another path when it was run again. Keep no state outside the kernel."));
    }
    core.interrupt = undefined;
    this.code.set(core, reason === "suspend" ? "suspended" : "ended");
    if (reason !== "suspend") core.endCode();
    return true;
  }

  private serveOneRequest(block: Block): boolean {
    const [cube] = block.cores;
    if (this.code.get(cube) !== "ended" || cube.pending.isStalled) return false;
    const request = this.takeRequest(block);
    if (!request) return false;
    cursor.site = request.site;
    onCore(cube, () => request.serve(cube));
    return true;
  }

  /** The two vector cores take turns. */
  private takeRequest({ requests }: Block): ServiceRequest | undefined {
    for (let attempt = 0; attempt < requests.length; attempt++) {
      const request = requests[this.servedRequests++ % requests.length].shift();
      if (request) return request;
    }
    return undefined;
  }
}

function canResume({ pending }: Core): boolean {
  return !pending.isStalled && pending.count < POLL_INTERVAL;
}
