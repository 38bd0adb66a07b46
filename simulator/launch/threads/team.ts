// Computes a launch's values on several threads. It handles only the launch that passes: at the first mismatch or fault
// it gives up, and the launch is run again on one thread. So results never depend on the number of threads.
import { availableParallelism } from "node:os";
import { MessageChannel, receiveMessageOnPort, Worker, type MessagePort } from "node:worker_threads";
import type { CompiledModule } from "../../loader/compiled-module";
import { residentBlocks } from "../../machine/layout";
import { MAX_THREADS, type Heap } from "../../numeric/heap";
import { mergeComparisons, type Comparison } from "../comparison";
import type { Job } from "../job";
import type { PassSetup } from "../pass";
import type { LaunchPlan, PlacedBuffer } from "../plan";
import { Board } from "./board";
import { doShare } from "./share";

/** What another thread needs to load the same launch without a compiler. */
export interface ThreadSource {
  workerEntry: string;
  job: Job;
  modules: ReadonlyMap<string, CompiledModule>;
  launch: string;
}

export interface WorkerData extends ThreadSource {
  memory: WebAssembly.Memory;
  board: SharedArrayBuffer;
  thread: number;
  port: MessagePort;
  /** The end of the address space, by which the worker checks that it planned the same launch. */
  end: number;
}

export interface WorkerMessage {
  index: number;
  comparison: Comparison;
}

/** Below this, starting a thread costs more than it saves. */
const MIN_BYTES = 16 * 2 ** 20;

/** A count that the job asks for is honoured whatever the size. */
export function threadCount(plan: LaunchPlan, { threads }: Job): number {
  const bytes = plan.buffers.reduce((sum, { buffer }) => sum + buffer.bytes, 0);
  const wanted = threads ?? (bytes < MIN_BYTES ? 1 : availableParallelism());
  return Math.min(wanted, MAX_THREADS, residentBlocks(plan.chip, plan.entry.shape));
}

export class Team {
  private readonly board: Board;
  private readonly members: { worker: Worker; port: MessagePort }[];

  /** The workers start at once. If the main thread's dry pass then finds that they should not have, their work is dropped. */
  constructor(source: ThreadSource, plan: LaunchPlan, heap: Heap, threads: number) {
    this.board = Board.create(plan.buffers.length);
    this.members = Array.from({ length: threads - 1 }, (_, index) => {
      const { port1, port2 } = new MessageChannel();
      const workerData: WorkerData = {
        ...source,
        memory: heap.memory,
        board: this.board.memory,
        thread: index + 1,
        port: port2,
        end: plan.space.end,
      };
      // What the file prints while it loads has been shown once already.
      const worker = new Worker(source.workerEntry, { workerData, transferList: [port2], stderr: true });
      worker.on("error", () => undefined).unref();
      return { worker, port: port1 };
    });
  }

  /** Runs the blocks and compares the outputs. It throws Abandoned unless they all match. */
  complete(setup: PassSetup & { heap: Heap }): Map<PlacedBuffer, Comparison> {
    const comparisons = new Map<PlacedBuffer, Comparison>();
    const onCompared = (index: number, comparison: Comparison): void => {
      const placed = setup.plan.buffers[index];
      comparisons.set(
        placed,
        comparisons.has(placed) ? mergeComparisons(comparisons.get(placed)!, comparison) : comparison,
      );
    };
    doShare({ ...setup, board: this.board, thread: 0, onCompared });
    for (const { port } of this.members) {
      for (let received; (received = receiveMessageOnPort(port));) {
        const { index, comparison } = received.message as WorkerMessage;
        onCompared(index, comparison);
      }
    }
    return comparisons;
  }

  dismiss(): void {
    this.board.abandon();
    for (const { worker, port } of this.members) {
      port.close();
      void worker.terminate();
    }
  }
}
