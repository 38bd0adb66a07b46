// The definition of a race, without regard to speed: a graph of every start and end, and a comparison of all pairs.
import type { Program, Step } from "./random-programs";

class Graph {
  private readonly edges = new Map<string, string[]>();

  add(from: string, to: string) {
    this.edges.set(from, [...(this.edges.get(from) ?? []), to]);
  }

  after(node: string) {
    const reached = new Set(this.edges.get(node));
    for (const next of reached) for (const further of this.edges.get(next) ?? []) reached.add(further);
    return reached;
  }
}

function graphOf({ cores, autoSync, steps }: Program) {
  const graph = new Graph();
  for (let core = 0; core < cores; core++) {
    const own = [...steps.entries()].filter(([, step]) => (step.core ?? core) === core);
    for (const [index, { kind, pipe, flag }] of own) {
      const [start, end] = [`start ${core} ${index}`, `end ${core} ${index}`];
      graph.add(start, end);
      for (const [before, earlier] of own.filter(([other]) => other < index)) {
        const holdsPipe = earlier.kind !== "operation" && earlier.kind !== "set" && earlier.kind !== "crossSet";
        const holdsCore = holdsPipe && (earlier.pipe === "S" || earlier.pipe === "ALL");
        const drainsPipe =
          (kind !== "operation" && kind !== "wait" && kind !== "crossWait") ||
          (autoSync && pipe === "V" && kind === "operation");
        const isSamePipe = earlier.pipe === pipe;
        if (isSamePipe) graph.add(`start ${core} ${before}`, start);
        if (holdsCore || pipe === "ALL" || (isSamePipe && (holdsPipe || drainsPipe))) {
          graph.add(`end ${core} ${before}`, kind === "operation" ? start : end);
        }
      }
      const meeting = kind === "syncAll" ? `meeting ${index}` : kind.startsWith("cross") ? flag! : `${core} ${flag}`;
      if (kind === "set" || kind === "crossSet") graph.add(end, meeting);
      if (kind === "wait" || kind === "crossWait" || kind === "syncAll") graph.add(meeting, end);
      if (kind === "syncAll")
        for (const [before] of own) if (before < index) graph.add(`end ${core} ${before}`, meeting);
    }
  }
  return graph;
}

export function deadlocks(program: Program) {
  const graph = graphOf(program);
  return program.steps.some(({ core = 0 }, index) => graph.after(`end ${core} ${index}`).has(`end ${core} ${index}`));
}

function conflict(one: Step, other: Step) {
  const share = (some: string[] = [], others: string[] = []) =>
    some.some((byte) => others.includes(byte) && (byte.startsWith("GM") || one.core === other.core));
  const areAlikeAtomics = one.atomic !== undefined && one.atomic === other.atomic;
  return (
    share(one.reads, other.writes) ||
    share(one.writes, other.reads) ||
    (!areAlikeAtomics && share(one.writes, other.writes))
  );
}

/** The indices of all pairs of steps that race, the lower first. */
export function racingPairs(program: Program): [number, number][] {
  const graph = graphOf(program);
  const operations = [...program.steps.entries()].filter(([, { kind }]) => kind === "operation");
  const later = new Map(operations.map(([index, { core }]) => [index, graph.after(`end ${core} ${index}`)]));
  return operations.flatMap(([j, second]) =>
    operations.flatMap(([i, first]): [number, number][] => {
      const areScalar = first.pipe === "S" && second.pipe === "S";
      const areOrdered =
        later.get(i)!.has(`start ${second.core} ${j}`) || later.get(j)!.has(`start ${first.core} ${i}`);
      return i < j && !areScalar && !areOrdered && conflict(first, second) ? [[i, j]] : [];
    }),
  );
}
