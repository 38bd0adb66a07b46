// What each thread of a run does, the main one included. Work goes to whoever claims it first.
import { cursor } from "../../machine/sites";
import type { Heap } from "../../numeric/heap";
import { Comparer } from "../compare";
import type { Comparison } from "../comparison";
import { FileData, UniformData } from "../data-sources";
import { loadBuffer } from "../global-memory";
import { createMachine, type PassSetup } from "../pass";
import type { PlacedBuffer } from "../plan";
import { Abandoned, Phase, type Board } from "./board";

export interface Share extends PassSetup {
  heap: Heap;
  board: Board;
  /** 0 is the main thread. */
  thread: number;
  /** Receives this thread's part of the comparison of `plan.buffers[index]`. */
  onCompared(index: number, comparison: Comparison): void;
}

/** The share of the progress that running the blocks stands for. */
const BLOCKS_SHARE = 0.6;

export function doShare(share: Share): void {
  const { board, watchdog, plan } = share;
  const poll = (): void => watchdog.poll();
  watchdog.allowsLongLoops = true;
  fillBuffers(share, poll);
  runBlocks(share);
  board.waitFor(Phase.Blocks, plan.blockDim, poll);
  plan.buffers.forEach((placed, index) => placed.buffer.expected !== undefined && compare(share, placed, index, poll));
}

function fillBuffers({ plan: { buffers }, heap, board, thread }: Share, poll: () => void): void {
  // A function or an array may depend on state, so the main thread alone evaluates those, in order.
  const isPure = ({ buffer: { fill } }: PlacedBuffer): boolean =>
    fill === undefined || fill instanceof UniformData || fill instanceof FileData;
  const load = (placed: PlacedBuffer): void => {
    loadBuffer(heap, placed);
    board.finish(Phase.Fill, 1);
  };
  const pure = buffers.filter(isPure);
  if (thread === 0) buffers.filter((placed) => !isPure(placed)).forEach(load);
  for (let index = board.claim(Phase.Fill); index < pure.length; index = board.claim(Phase.Fill)) load(pure[index]);
  board.waitFor(Phase.Fill, buffers.length, poll);
  for (const { buffer, region } of buffers)
    if (buffer.fill !== undefined) buffer.contents.use({ heap, at: region.start });
}

function runBlocks(share: Share): void {
  const { board, thread, findings, plan, onProgress } = share;
  let claimed = 0;
  const nextBlock = (): number => {
    const block = board.claim(Phase.Blocks);
    if (block < plan.blockDim) claimed++;
    onProgress?.(Math.min(1, block / plan.blockDim) * BLOCKS_SHARE);
    return block;
  };
  const stuck = createMachine({ ...share, onProgress: undefined }, [], { slot: thread, nextBlock }).run();
  if (stuck.length > 0 || findings.sawError) throw new Abandoned();
  board.finish(Phase.Blocks, claimed);
}

function compare(share: Share, { buffer, region }: PlacedBuffer, index: number, poll: () => void): void {
  const { board, heap, onProgress } = share;
  const phase = Phase.Compare + index;
  cursor.site = buffer.site;
  const comparer = new Comparer(buffer, { heap, at: region.start });
  let done = 0;
  for (let part = board.claim(phase); part < comparer.partCount; part = board.claim(phase), done++) {
    comparer.comparePart(part);
    if (comparer.result.mismatches > 0) throw new Abandoned();
    poll();
    onProgress?.(BLOCKS_SHARE + ((1 - BLOCKS_SHARE) * part) / comparer.partCount);
  }
  share.onCompared(index, comparer.result);
  board.finish(phase, done);
  board.waitFor(phase, comparer.partCount, poll);
}
