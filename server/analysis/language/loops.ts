// A loop is followed turn by turn while that proves something and is cheap. The remaining turns are followed as one,
// with everything forgotten that a turn changes.
import ts from "typescript";
import { GIVE_UP, type Junction } from "../state/flow";
import type { Mark } from "../state/history";
import type { Scope } from "../state/scope";
import { truthOf, UNKNOWN, type Value } from "../state/values";
import { bind, declareAll, referenceTo } from "./bindings";
import { evaluate } from "./expressions";
import { getMember } from "./members";
import { mentionsOf } from "./mentions";
import { execute, type Jumps } from "./statements";

const MAX_EXACT_TURNS = 4096;
const MAX_WIDENINGS = 12;

/** What differs between the kinds of loop. */
interface Header {
  /** Whether there is another turn; undefined if that is not known. */
  test(): boolean | undefined;
  /** The scope of the turn's body. */
  enter(): Scope;
  advance(isExact: boolean): void;
}

export function executeLoop(node: ts.IterationStatement, scope: Scope, outer: Jumps | undefined): boolean {
  const { reader } = scope;
  const { flow, history, log } = reader;
  const isListing = ts.isForOfStatement(node) || ts.isForInStatement(node);
  const header = isListing ? listHeader(node, scope) : conditionHeader(node, scope);
  const end = flow.open();
  const turn = (isExact: boolean): boolean => {
    const nextTurn = flow.open();
    const jumps = { statement: node, end, nextTurn, outer };
    if (!flow.close(nextTurn, () => execute(node.statement, header.enter(), jumps))) return false;
    header.advance(isExact);
    return true;
  };
  return flow.close(end, () => {
    for (let turns = 1; ; turns++) {
      const start = history.mark();
      const { doubtedCount } = log;
      if (!(turns === 1 && ts.isDoStatement(node)) && !mayGoOn(header, end, scope)) return false;
      if (!flow.exactTurn(() => turn(true))) return false;
      const isCertain = flow.uncertainty === end.uncertainty && log.doubtedCount === doubtedCount;
      if (isCertain && turns < MAX_EXACT_TURNS && reader.canUnroll) continue;
      return remainingTurns(start, scope, () => mayGoOn(header, end, scope) && turn(false));
    }
  });
}

function mayGoOn(header: Header, end: Junction, { reader: { flow } }: Scope): boolean {
  const goesOn = header.test();
  if (goesOn === undefined) flow.wait(end);
  return goesOn !== false || flow.jump(end);
}

/** Repeats the turn until it changes nothing that is still known. Only that last pass may yield findings. */
function remainingTurns(lastTurn: Mark, { reader }: Scope, turn: () => boolean): false {
  const { history, heap, log, flow } = reader;
  history.widen(lastTurn);
  // Even where the condition is certain, a jump out of one pass must wait for the others.
  flow.uncertainty++;
  try {
    for (let pass = 0; pass < MAX_WIDENINGS; pass++) {
      const start = history.mark();
      const losses = heap.losses.length;
      const isSettled = log.tentatively(() => {
        const isWider = turn() && history.widen(start);
        return !isWider && heap.losses.slice(losses).every((born) => born >= start.clock);
      });
      if (isSettled) return false;
    }
  } finally {
    flow.uncertainty--;
  }
  throw GIVE_UP;
}

function conditionHeader(node: ts.IterationStatement, outer: Scope): Header {
  let scope = outer.child();
  const { initializer, incrementor, condition } = ts.isForStatement(node)
    ? node
    : { initializer: undefined, incrementor: undefined, condition: (node as ts.WhileStatement).expression };
  if (initializer && ts.isVariableDeclarationList(initializer)) declareAll(initializer, scope);
  else if (initializer) evaluate(initializer, scope);
  return {
    test: () => !condition || truthOf(evaluate(condition, scope)),
    enter: () => scope,
    advance: (isExact) => {
      if (isExact && mentionsOf(node).hasFunction) scope = scope.copy();
      if (incrementor) evaluate(incrementor, scope);
    },
  };
}

function listHeader(node: ts.ForOfStatement | ts.ForInStatement, outer: Scope): Header {
  const { heap, history } = outer.reader;
  const source = evaluate(node.expression, outer);
  const list = ts.isForOfStatement(node) ? source : heap.isComplete(source) ? Object.keys(source) : UNKNOWN;
  const position = outer.child().declare("position", 0);
  const known = (): number | undefined =>
    heap.isKnownArray(list) && !Number.isNaN(position.value) ? (position.value as number) : undefined;
  return {
    test: () => (known() === undefined ? undefined : known()! < (list as Value[]).length),
    enter: () => {
      const scope = outer.child();
      const item = getMember(list, known()?.toString(), scope);
      const { initializer } = node;
      if (ts.isVariableDeclarationList(initializer)) bind(initializer.declarations[0].name, item, scope);
      else referenceTo(initializer, scope).set(item);
      return scope;
    },
    advance: () => history.set(position, (position.value as number) + 1),
  };
}
