// Runs a kernel body and finds its instructions on the timeline.
import assert from "node:assert/strict";
import { InstructionKind } from "../../../simulator/machine/instruction";
import { simulate } from "../../support/simulate";

interface Setup {
  kind?: "vector" | "cube" | "mix";
  blockDim?: number;
  /** More keys of the launch, as source text. */
  launch?: string;
  /** The size of `gm`, a GlobalTensor of bytes. */
  bytes?: number;
}

/** `ub(address)` in the body is a tensor of 4,096 floats, and `raw` one of bytes at address 0. */
export function timed(body: string, { kind = "vector", blockDim = 1, launch = "", bytes = 2 ** 20 }: Setup = {}) {
  const { report, timeline, findings } = simulate(
    `const k = kernel.${kind}((x: GM_ADDR) => {
      const gm = new GlobalTensor(uint8_t);
      gm.SetGlobalBuffer(x.as(uint8_t));
      const ub = (at: number) => new LocalTensor(float, TPosition.VECCALC, at, 4096);
      const raw = new LocalTensor(uint8_t, TPosition.${kind === "cube" ? "A1" : "VECCALC"}, 0, 131072);
      ${body}
    });
    launch("timed", k, () => ({ blockDim: ${blockDim}, args: [inout("x", uint8_t, [${bytes}], 1)], ${launch} }));`,
    { values: false },
  );
  assert.ok(timeline && report.profile, JSON.stringify(findings));
  const all = Array.from({ length: timeline.count }, (_, id) => ({
    id,
    name: timeline.names[timeline.name[id]],
    isOperation: timeline.kind[id] === InstructionKind.Operation,
    core: timeline.core[id],
    issued: timeline.issueStart[id] + timeline.issueCycles[id],
    start: timeline.start[id],
    cycles: timeline.cycles[id],
    end: timeline.start[id] + timeline.cycles[id],
    cause: timeline.cause[id],
    penalties: timeline.penalties[id],
  }));
  return {
    timeline,
    profile: report.profile,
    operations: all.filter(({ isOperation }) => isOperation),
    named: (name: string) => all.filter((instruction) => instruction.name === name),
  };
}

export function assertNear(actual: number, expected: number, tolerance = 0.01) {
  assert.ok(Math.abs(actual - expected) <= tolerance, `${actual} is not within ${tolerance} of ${expected}`);
}
