// Turns the instruction stream into a Trace.
import { BLOCK_BYTES, ceilDiv, REPEAT_BYTES } from "../arithmetic";
import { Memory } from "../chips/memories";
import { Pipe } from "../chips/pipes";
import { GLOBAL_MEMORY, PIPELINE, UB_BANKS, type ChipTiming } from "../chips/timing";
import type { LaunchPlan } from "../launch/plan";
import type { Access } from "../machine/access";
import type { Core } from "../machine/core";
import type { Signal } from "../machine/flags";
import { InstructionKind, type Instruction } from "../machine/instruction";
import type { StreamObserver } from "../machine/observer";
import type { MmadWork, RoutineWork, ScalarWork, TransferWork, VectorWork } from "../machine/work";
import { DataCache, UnitFlagTiles, VectorChain } from "./dependencies";
import { Penalty } from "./timeline";
import { Cost, Span, SpanFlag, Trace } from "./trace";
import { cyclesPerRepeat, cyclesWithConflicts } from "./vector-cost";

const { operatorCycles, flagIssueCycles, operationIssueCycles, raggedCycles } = PIPELINE;
const { lineBytes, sectorBytes } = GLOBAL_MEMORY;
const FRACTAL_ROWS = 16;
const SPARE = 1.05;

class CoreState {
  readonly chain = new VectorChain();
  readonly tiles = new UnitFlagTiles();
  dataCache: DataCache | undefined = undefined;
}

export class Recorder implements StreamObserver {
  readonly trace: Trace;
  private readonly nameIndices = new Map<string, number>();
  private readonly states = new Map<Core, CoreState>();
  private readonly gmStart: number;
  private readonly coldBytes: number;
  private readBytes = 0;
  private lastName: string | undefined = undefined;
  private lastNameIndex = 0;
  private current: Core | undefined = undefined;
  private state = new CoreState();
  private runs: number[] = [];

  constructor(
    private readonly plan: LaunchPlan,
    private readonly timing: ChipTiming,
  ) {
    const gmStart = (this.gmStart = plan.space.gmStart);
    const ranges = plan.buffers.map(({ region }) => ({ at: region.start - gmStart, bytes: region.bytes }));
    this.trace = new Trace(plan.space.end - gmStart, plan.warmL2 ? ranges : []);
    const inputs = plan.buffers.filter(({ buffer }) => buffer.role === "input" || buffer.role === "inout");
    const inputBytes = inputs.reduce((sum, { region }) => sum + region.bytes, 0);
    this.coldBytes = Math.max(0, inputBytes - (plan.warmL2 ? plan.chip.l2Bytes : 0));
  }

  coreStarted(core: Core): void {
    const { kind, block, subBlockIndex, physicalIndex } = core;
    this.trace.cores[core.index] = { kind, block: block.index, subBlock: subBlockIndex, physicalIndex, runs: [] };
    this.states.set(core, new CoreState());
  }

  coreFinished(core: Core): void {
    this.states.delete(core);
    // Blocks mostly do equal work, and unless they wait for each other the first ends before the second begins.
    if (core.index === 0 && this.trace.cores.at(-1)!.runs.length === 0) this.trace.reserve(SPARE * this.plan.blockDim);
  }

  issued(core: Core, instruction: Instruction): void {
    const { trace } = this;
    const { kind, work } = instruction;
    const id = trace.append();
    if (core !== this.current) this.switchTo(core, id);
    this.runs[this.runs.length - 1] = id + 1;
    trace.core[id] = core.index;
    trace.pipe[id] = instruction.pipe;
    trace.kind[id] = kind;
    trace.name[id] = this.indexOfName(instruction.name);
    trace.site[id] = instruction.site;
    const issue = work ? operationIssueCycles : kind === InstructionKind.Marker ? 0 : flagIssueCycles;
    trace.issueCycles[id] = instruction.scalarOperations * operatorCycles + instruction.scalarCycles + issue;
    if (kind === InstructionKind.CacheFlush) {
      this.state.dataCache?.invalidate(instruction.reads);
      trace.cost[id] = Cost.CacheFlush;
    } else if (work) {
      if (work.kind === "transfer") this.recordTransfer(id, instruction, work);
      else if (work.kind === "vector") this.recordVector(id, instruction, work);
      else if (work.kind === "mmad") this.recordMmad(id, work);
      else if (work.kind === "routine") this.recordRoutine(id, work);
      else this.recordScalar(id, instruction, work);
      const follows = instruction.unitFlag ? this.state.tiles.add(instruction) : -1;
      if (follows >= 0) trace.follows.set(id, follows);
    } else if (kind === InstructionKind.Barrier && (instruction.pipe === Pipe.V || instruction.pipe === Pipe.ALL)) {
      this.state.chain.clear();
    }
  }

  completed(_core: Core, instruction: Instruction, signal: Signal | undefined): void {
    if (!signal) return;
    this.trace.link[instruction.id] = signal.id;
    if (instruction.kind === InstructionKind.Set) this.trace.countSet(signal.id);
  }

  private switchTo(core: Core, id: number): void {
    this.current = core;
    this.state = this.states.get(core)!;
    this.runs = this.trace.cores[core.index].runs;
    this.runs.push(id, id);
  }

  private indexOfName(name: string): number {
    const { names } = this.trace;
    if (name === this.lastName) return this.lastNameIndex;
    let index = this.nameIndices.get(name);
    if (index === undefined) this.nameIndices.set(name, (index = names.push(name) - 1));
    this.lastName = name;
    return (this.lastNameIndex = index);
  }

  private recordVector(id: number, instruction: Instruction, work: VectorWork): void {
    const { trace } = this;
    const { repeats, elementBytes } = work;
    const best = cyclesPerRepeat(work.rate, elementBytes);
    const cycles = this.timing.hasBankModel ? cyclesWithConflicts(work) : best;
    if (cycles > best) trace.penalties[id] = Penalty.BankConflict;
    trace.cost[id] = this.plan.autoSync && this.state.chain.add(instruction) ? Cost.DependentVector : Cost.Vector;
    trace.work[id] = cycles * repeats + (work.ragged && repeats > 1 ? raggedCycles : 0);
    trace.link[id] = repeats;
    this.countRepeats(repeats, best, elementBytes);
  }

  private recordRoutine(id: number, { steps }: RoutineWork): void {
    const { trace } = this;
    trace.cost[id] = Cost.Routine;
    for (const { rate, instructions, repeatsEach, elementBytes } of steps) {
      const cycles = cyclesPerRepeat(rate, elementBytes);
      const conflicts = this.timing.hasBankModel && (rate === "binary" || (rate === "divide" && elementBytes > 2));
      trace.work[id] += instructions * repeatsEach * cycles * (conflicts ? UB_BANKS.routineReadCycles : 1);
      trace.issueCycles[id] += instructions * (operationIssueCycles + flagIssueCycles);
      trace.link[id] += instructions;
      this.countRepeats(instructions * repeatsEach, cycles, elementBytes);
    }
    this.state.chain.clear();
  }

  private countRepeats(repeats: number, cyclesEach: number, elementBytes: number): void {
    const { vector } = this.trace.totals;
    vector.operations += (repeats * REPEAT_BYTES) / elementBytes;
    vector.cycles += repeats * cyclesEach;
  }

  /** Each cycle multiplies 16 rows by 16 columns over 32 B of K; floats take two cycles unless they are HF32. */
  private recordMmad(id: number, { m, n, k, elementBytes, hf32 }: MmadWork): void {
    const { trace } = this;
    const passes = elementBytes === 4 && !hf32 ? 2 : 1;
    trace.cost[id] = Cost.Mmad;
    trace.work[id] =
      ceilDiv(m, FRACTAL_ROWS) * ceilDiv(n, FRACTAL_ROWS) * ceilDiv(k * elementBytes, BLOCK_BYTES) * passes;
    trace.totals.cube.operations += 2 * m * n * k;
    trace.totals.cube.cycles += (m * n * k * elementBytes * passes) / (FRACTAL_ROWS * FRACTAL_ROWS * BLOCK_BYTES);
  }

  private recordScalar(id: number, { reads, writes }: Instruction, { cached }: ScalarWork): void {
    const { trace } = this;
    const access = reads[0] ?? writes[0];
    trace.cost[id] = Cost.ScalarAccess;
    if (access?.memory !== Memory.GM) return;
    if (cached && (this.state.dataCache ??= new DataCache()).touch(access.at)) return;
    trace.penalties[id] = Penalty.DataCacheMiss;
    trace.work[id] = sectorBytes;
    // A cached store fetches its line, and writes it back later.
    this.recordSpan(id, access, cached || reads.length > 0 ? 0 : SpanFlag.Write);
  }

  private recordTransfer(id: number, instruction: Instruction, work: TransferWork): void {
    const { trace } = this;
    const bytesPerCycle = this.timing.pathBytes[work.from][work.to];
    const isWrite = work.to === Memory.GM;
    let flags = work.bypassL2 ? SpanFlag.Bypass : 0;
    if (isWrite) flags |= instruction.atomic ? SpanFlag.Write | SpanFlag.Atomic : SpanFlag.Write;
    if (work.form === "nd2nz") flags |= SpanFlag.Nd2Nz;
    trace.bytes[id] = work.bytes;
    trace.cost[id] = Cost.LocalCopy;
    for (const access of isWrite ? instruction.writes : instruction.reads) {
      if (access.memory !== Memory.GM || access.totalBytes === 0) continue;
      const isOneRun = work.form === "plain" && access.runStride === access.bytes && access.bytes % BLOCK_BYTES === 0;
      const rowBytes = this.recordSpan(id, access, flags, isOneRun);
      if (rowBytes < lineBytes) trace.penalties[id] |= Penalty.SmallTransfer;
      const strides = (access.runs > 1 && !isOneRun ? access.runStride : 0) | (access.rows > 1 ? access.rowStride : 0);
      if ((access.at | strides) & (sectorBytes - 1)) trace.penalties[id] |= Penalty.UnalignedGlobal;
      trace.totals.globalBytes += access.totalBytes;
      if (!isWrite) trace.totals.compulsoryBytes = Math.min(this.coldBytes, (this.readBytes += access.totalBytes));
    }
    trace.work[id] = trace.cost[id] === Cost.Global ? bytesPerCycle : work.bytes / bytesPerCycle;
  }

  /** Makes the instruction one that goes to GM, and gives the length of the span's runs. */
  private recordSpan(id: number, access: Access, flags: number, isOneRun = false): number {
    const { trace } = this;
    const row = trace.appendSpan();
    const { spans } = trace;
    if (trace.cost[id] === Cost.Global) spans[row - Span.Size + Span.Flags] += SpanFlag.Continues;
    else trace.link[id] = row / Span.Size;
    trace.cost[id] = Cost.Global;
    spans[row + Span.At] = access.at - this.gmStart;
    spans[row + Span.Runs] = isOneRun ? 1 : access.runs;
    spans[row + Span.RunStride] = access.runStride;
    spans[row + Span.Rows] = access.rows;
    spans[row + Span.RowStride] = access.rowStride;
    spans[row + Span.Flags] = flags;
    return (spans[row + Span.Bytes] = isOneRun ? access.bytes * access.runs : access.bytes);
  }
}
