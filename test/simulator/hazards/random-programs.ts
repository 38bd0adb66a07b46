// Small random kernels, each step with the source line that runs it and the bytes that the manual says it touches.
import fc from "fast-check";

export type PipeName = "S" | "V" | "MTE2" | "MTE3";

export interface Step {
  /** The core that runs it; every core, if absent. */
  core?: number;
  code: string;
  pipe: PipeName | "ALL";
  kind: "operation" | "set" | "wait" | "barrier" | "syncAll" | "crossSet" | "crossWait";
  flag?: string;
  reads?: string[];
  writes?: string[];
  atomic?: string;
}

export interface Program {
  cores: number;
  autoSync: boolean;
  steps: Step[];
}

const upTo = (max: number, min = 0) => fc.noBias(fc.integer({ min, max }));
const oneOf = <const Item>(...items: Item[]) => fc.noBias(fc.constantFrom(...items));

function bytesOf(memory: string, start: number, length: number, count = 1, stride = 0) {
  return Array.from({ length: count * length }, (_, i) => {
    return `${memory} ${start + Math.floor(i / length) * stride + (i % length)}`;
  });
}

const copy = fc
  .record({
    block: upTo(12),
    element: upTo(200),
    count: upTo(3, 1),
    elements: upTo(20, 1),
    gap: upTo(30),
    blockGap: upTo(2),
    way: oneOf("in", "in", "in", "out", "out", "Add", "Add", "Max"),
  })
  .map(({ block, element, count, elements, gap, blockGap, way }): Step => {
    const length = 2 * elements;
    const padded = Math.ceil(length / 32) * 32;
    const global = bytesOf("GM", 2 * element, length, count, length + 2 * gap);
    const local = bytesOf("UB", 32 * block, way === "in" ? padded : length, count, padded + 32 * blockGap);
    const [ub, gm, shape] = [`ub[${16 * block}]`, `gm[${element}]`, `blockCount: ${count}, blockLen: ${length}`];
    if (way === "in") {
      const code = `DataCopyPad(${ub}, ${gm}, { ${shape}, srcStride: ${2 * gap}, dstStride: ${blockGap} });`;
      return { kind: "operation", pipe: "MTE2", code, reads: global, writes: local };
    }
    const store = `DataCopyPad(${gm}, ${ub}, { ${shape}, srcStride: ${blockGap}, dstStride: ${2 * gap} });`;
    const atomic = way === "out" ? undefined : way;
    const code = atomic ? `SetAtomic${atomic}(half); ${store} DisableDmaAtomic();` : store;
    return { kind: "operation", pipe: "MTE3", code, reads: local, writes: global, atomic };
  });

const vector = fc
  .record({ to: upTo(12), from: upTo(12), lanes: upTo(40, 1), repeats: upTo(2, 1), blockStride: upTo(3, 1) })
  .map(({ to, from, lanes, repeats, blockStride }): Step => {
    const operand = (block: number) =>
      Array.from({ length: repeats * lanes }, (_, i) => {
        const [repeat, lane] = [Math.floor(i / lanes), i % lanes];
        return bytesOf("UB", 32 * (block + 9 * repeat + Math.floor(lane / 16) * blockStride) + 2 * (lane % 16), 2);
      }).flat();
    const writes = operand(to);
    const reads = operand(from);
    if (to !== from && reads.some((byte) => writes.includes(byte))) {
      const code = `Duplicate(ub[${16 * to}], 1, ${lanes}, ${repeats}, ${blockStride}, 9);`;
      return { kind: "operation", pipe: "V", code, writes };
    }
    const strides = `dstBlkStride: ${blockStride}, srcBlkStride: ${blockStride}, dstRepStride: 9, srcRepStride: 9`;
    const code = `Adds(ub[${16 * to}], ub[${16 * from}], 1, ${lanes}, ${repeats}, { ${strides} });`;
    return { kind: "operation", pipe: "V", code, reads, writes };
  });

const scalar = fc.tuple(upTo(200), oneOf(1, 1, 2, 7, 40)).map(([first, count]): Step => {
  const code = `for (let i = 0; i < ${count}; i++) ub.SetValue(${first} + i, 1);`;
  return { kind: "operation", pipe: "S", code, writes: bytesOf("UB", 2 * first, 2 * count) };
});

const PIPES = ["S", "V", "MTE2", "MTE3"] as const;

/** Steps to put in at `place`. The second of two goes `distance` steps further on, or back. */
const synchronisation = fc.record({
  form: oneOf("flag", "flag", "flag", "flag", "flag", "flag", "barrier", "barrier", "all", "syncAll", "cross"),
  from: oneOf(...PIPES),
  to: oneOf(...PIPES),
  core: upTo(5),
  place: upTo(1000),
  distance: oneOf(0, 0, 0, 0, 0, 0, 1, 2, 5, -1, -3),
});

type Synchronisation = typeof synchronisation extends fc.Arbitrary<infer Value> ? Value : never;

function stepsOf({ form, from, to }: Synchronisation, core: number, earlier: Step[]): Step[] {
  const idOf = (prefix: string) => earlier.filter(({ flag }) => flag?.startsWith(prefix)).length / 2;
  const pipe = from === "S" ? "MTE3" : from;
  if (form === "syncAll") return [{ kind: "syncAll", pipe: "ALL", code: "SyncAll();" }];
  if (form === "all") return [{ kind: "barrier", core, pipe: "ALL", code: "PipeBarrier(PIPE_ALL);" }];
  if (form === "cross" && idOf("cross") < 8) {
    const [id, flag] = [idOf("cross"), `cross ${idOf("cross")}`];
    return [
      { kind: "crossSet", pipe, flag, code: `CrossCoreSetFlag(0, PIPE_${pipe}, ${id});` },
      { kind: "crossWait", pipe: "S", flag, code: `CrossCoreWaitFlag(${id});` },
    ];
  }
  const event = `${from}_${to}`;
  const id = idOf(`${event} `);
  if (form !== "flag" || from === to || id >= 8) {
    return [{ kind: "barrier", core, pipe, code: `PipeBarrier(PIPE_${pipe});` }];
  }
  return [
    { kind: "set", core, pipe: from, flag: `${event} ${id}`, code: `SetFlag(HardEvent.${event}, ${id});` },
    { kind: "wait", core, pipe: to, flag: `${event} ${id}`, code: `WaitFlag(HardEvent.${event}, ${id});` },
  ];
}

export const program: fc.Arbitrary<Program> = fc
  .record({
    cores: oneOf(1, 1, 2, 3),
    autoSync: oneOf(true, false),
    operations: fc.array(fc.tuple(fc.oneof(copy, copy, vector, scalar), upTo(5)), { minLength: 16, maxLength: 24 }),
    synchronisations: fc.array(synchronisation, { minLength: 10, maxLength: 24 }),
  })
  .map(({ cores, autoSync, operations, synchronisations }) => {
    // Where auto-sync puts its waits for scalar accesses is the compiler's choice, so those run only without it.
    const steps: Step[] = operations
      .filter(([{ pipe }]) => !(autoSync && pipe === "S"))
      .map(([step, core]) => ({ ...step, core: core % cores }));
    for (const chosen of synchronisations) {
      const [first, second] = stepsOf(chosen, chosen.core % cores, steps);
      const place = chosen.place % (steps.length + 1);
      steps.splice(place, 0, first);
      if (second) steps.splice(Math.max(0, place + 1 + chosen.distance), 0, second);
    }
    return { cores, autoSync, steps };
  });

/** The line of step 0 within `sourceOf`. */
export const FIRST_STEP_LINE = 3;

export function sourceOf({ cores, autoSync, steps }: Program) {
  return [
    `launch("random", kernel.vector((x: GM_ADDR) => { const ub = new LocalTensor(half, TPosition.VECCALC, 0, 1024);`,
    "const gm = new GlobalTensor(half); gm.SetGlobalBuffer(x.as(half));",
    ...steps.map(({ core, code }) => (core === undefined ? code : `if (GetBlockIdx() === ${core}) { ${code} }`)),
    `}), () => ({ blockDim: ${cores}, autoSync: ${autoSync}, args: [inout("x", half, [512], uniform(1, 9))] }));`,
  ].join("\n");
}
