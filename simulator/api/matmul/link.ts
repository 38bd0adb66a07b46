// How a Matmul's work reaches the cube: directly, or in MIX mode as requests from a vector core.
import { MESSAGE_COSTS } from "../../chips/matmul-costs";
import { Pipe } from "../../chips/pipes";
import { perCore, type Core } from "../../machine/core";
import type { Flag } from "../../machine/flags";
import { Instruction } from "../../machine/instruction";
import { cursor } from "../../machine/sites";
import { apiMisuse } from "../../rules/calls/api-misuse";
import { t } from "../../text";
import { cubeBuffersOf, SYNC } from "./buffers";
import { Engine } from "./engine";
import type { Plan } from "./plan";

/** Work for the cube. `signal` sets a flag of the asking core once the results so far have been stored. */
export type Job = (engine: Engine, signal: (flag: Flag) => void) => void;

export interface Link {
  /** `readCycles` is what the cube core takes to read the request, in MIX mode. */
  submit(job: Job, readCycles?: number): void;
  /** Holds the asking core until `flag` is signalled. */
  await(flag: Flag): void;
}

/** For a Matmul that runs on the core that calls it. Its calls return once their instructions are issued. */
export function directLink(core: Core, plan: Plan): Link {
  core.spendScalarCycles(plan.costs.setUp);
  const engine = new Engine(core, plan);
  return { submit: (job) => job(engine, () => {}), await: () => {} };
}

/** A cube core's engines, by the place of their Matmul in REGIST_MATMUL_OBJ. Both vector cores share each. */
const serverOf = perCore(() => ({ isRunning: false, engines: [] as Engine[] }));

function engineFor(cube: Core, index: number, plan: Plan): Engine {
  const { engines } = serverOf(cube);
  if (engines[index]?.plan.key !== plan.key) {
    cube.spendScalarCycles(plan.costs.setUp);
    engines[index] = new Engine(cube, plan);
  }
  return engines[index];
}

/** Sets the cube core up to serve requests. `plans` has a gap for a Matmul that gets its tiling later. */
export function startServer(cube: Core, plans: readonly (Plan | undefined)[]): void {
  if (cube.isStatic) return;
  serverOf(cube).isRunning = true;
  cube.spendScalarCycles(MESSAGE_COSTS.serverSetUp);
  plans.forEach((plan, index) => plan && engineFor(cube, index, plan));
}

/** The requests for a product that both vector cores share, which wait for the other core's. By sub-block index. */
const meetingsOf = perCore(() => new Map<number, [Turn[], Turn[]]>());

interface Turn {
  work(): void;
  finish(): void;
}

/** With ibShare on A and B, a product is computed once: as the first vector core asks, when both have asked. */
export function meet(cube: Core, index: number, subBlock: number, turn: Turn): void {
  const meetings = meetingsOf(cube);
  if (!meetings.has(index)) meetings.set(index, [[], []]);
  const waiting = meetings.get(index)!;
  waiting[subBlock].push(turn);
  if (waiting.some(({ length }) => length === 0)) return;
  const turns = waiting.map((each) => each.shift()!);
  turns[0].work();
  for (const each of turns) each.finish();
}

export function messageLink(core: Core, plan: Plan, index: number): Link {
  const { block, subBlockIndex } = core;
  const arrived = block.cores[0].flag(`matmul request ${subBlockIndex}`, "internal", "a Matmul request");
  const serve = (cube: Core, job: Job, readCycles: number): void => {
    if (!serverOf(cube).isRunning) {
      cube.report(
        apiMisuse,
        t("The cube core never reaches REGIST_MATMUL_OBJ, so nothing serves this call. Let both kinds of core run it."),
      );
    }
    cube.wait(SYNC, Pipe.S, arrived);
    cube.spendScalarCycles(readCycles);
    const { drainPipe } = cubeBuffersOf(cube);
    job(engineFor(cube, index, plan), (flag) => cube.push(Instruction.set(SYNC, drainPipe, flag.ownChannel)));
  };
  return {
    submit: (job, readCycles = MESSAGE_COSTS.receive) => {
      // The message travels through GM on MTE3, behind whatever the core has copied out before it.
      const message = Instruction.set(SYNC, Pipe.MTE3, arrived.ownChannel);
      const { site } = cursor;
      message.onComplete = () =>
        block.requests[subBlockIndex].push({ site, serve: (cube) => serve(cube, job, readCycles) });
      core.spendScalarCycles(MESSAGE_COSTS.send);
      core.push(message);
    },
    await: (flag) => core.wait(SYNC, Pipe.S, flag),
  };
}
