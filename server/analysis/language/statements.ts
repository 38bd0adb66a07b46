// Each function here says whether the path goes on after the statement.
import ts from "typescript";
import { GIVE_UP, type Junction } from "../state/flow";
import { typeKey, type Scope } from "../state/scope";
import { Closure, Namespace, truthOf, UNKNOWN, type Fields, type Value } from "../state/values";
import { bind, declareAll } from "./bindings";
import { defineClass } from "./classes";
import { DeclaredType } from "./declared-types";
import { evaluate } from "./expressions";
import { executeLoop } from "./loops";
import { keyOfName } from "./members";
import { doubting, forgetHole, forgetMentioned } from "./mentions";
import { applyBinary, strictlyEqual } from "./operators";

const { SyntaxKind: Kind } = ts;

/** Where `break` and `continue` lead, innermost first. */
export interface Jumps {
  statement: ts.Statement;
  end: Junction;
  nextTurn?: Junction;
  outer: Jumps | undefined;
}

export function executeAll(statements: readonly ts.Statement[], scope: Scope, jumps: Jumps | undefined): boolean {
  hoist(statements, scope);
  return statements.every((statement) => execute(statement, scope, jumps));
}

export function hoist(statements: readonly ts.Statement[], scope: Scope): void {
  for (const statement of statements) {
    if (statement.kind === Kind.FunctionDeclaration) {
      const node = statement as ts.FunctionDeclaration;
      if (node.body) scope.declare(node.name?.text ?? "default", new Closure(node, scope));
    } else if (TYPE_DECLARATIONS.has(statement.kind)) {
      const node = statement as DeclaredType["node"];
      if (node.name) scope.declare(typeKey(node.name.text), new DeclaredType(node, scope));
    }
  }
}

const TYPE_DECLARATIONS = new Set([Kind.InterfaceDeclaration, Kind.TypeAliasDeclaration, Kind.ClassDeclaration]);

export function execute(node: ts.Statement, scope: Scope, jumps: Jumps | undefined): boolean {
  scope.reader.spend(1);
  return EXECUTORS[node.kind]?.(node as never, scope, jumps) !== false;
}

type Executor = (node: never, scope: Scope, jumps: Jumps | undefined) => boolean | void;

const loop: Executor = (node, scope, jumps) => executeLoop(node, scope, jumps);

const EXECUTORS: Partial<Record<ts.SyntaxKind, Executor>> = {
  [Kind.ExpressionStatement]: (node: ts.ExpressionStatement, scope) => void evaluate(node.expression, scope),
  [Kind.VariableStatement]: (node: ts.VariableStatement, scope) => declareAll(node.declarationList, scope),
  [Kind.Block]: (node: ts.Block, scope, jumps) => executeAll(node.statements, scope.child(), jumps),
  [Kind.ClassDeclaration]: (node: ts.ClassDeclaration, scope) =>
    void scope.declare(node.name?.text ?? "default", defineClass(node, scope)),
  [Kind.ExportAssignment]: (node: ts.ExportAssignment, scope) =>
    void scope.declare("default", evaluate(node.expression, scope)),
  [Kind.EmptyStatement]: (node: ts.Statement, scope) => forgetHole(scope.source.holes.get(node.end) ?? "", scope),
  [Kind.ThrowStatement]: () => false,
  [Kind.WithStatement]: giveUp,
  [Kind.EnumDeclaration]: enumeration,
  [Kind.ModuleDeclaration]: namespace,
  [Kind.IfStatement]: branch,
  [Kind.SwitchStatement]: choice,
  [Kind.ReturnStatement]: leave,
  [Kind.BreakStatement]: jump,
  [Kind.ContinueStatement]: jump,
  [Kind.LabeledStatement]: labelled,
  [Kind.TryStatement]: attempt,
  [Kind.ForStatement]: loop,
  [Kind.ForOfStatement]: loop,
  [Kind.ForInStatement]: loop,
  [Kind.WhileStatement]: loop,
  [Kind.DoStatement]: loop,
};

function giveUp(): never {
  throw GIVE_UP;
}

function branch(node: ts.IfStatement, scope: Scope, jumps: Jumps | undefined): boolean {
  const whenTrue = (): boolean => execute(node.thenStatement, scope, jumps);
  const whenFalse = (): boolean => !node.elseStatement || execute(node.elseStatement, scope, jumps);
  const truth = truthOf(evaluate(node.expression, scope));
  if (truth !== undefined) return truth ? whenTrue() : whenFalse();
  return doubting(node.expression, scope, () => scope.reader.flow.fork(whenTrue, whenFalse));
}

function choice(node: ts.SwitchStatement, outer: Scope, outerJumps: Jumps | undefined): boolean {
  const { flow } = outer.reader;
  const { clauses } = node.caseBlock;
  const subject = evaluate(node.expression, outer);
  const entries: number[] = [];
  const isCertain = clauses.some((clause, index) => {
    const matches = ts.isCaseClause(clause) && strictlyEqual(subject, evaluate(clause.expression, outer));
    if (matches !== false) entries.push(index);
    return matches;
  });
  if (!isCertain) entries.push(clauses.findIndex(ts.isDefaultClause));
  const jumps = { statement: node, end: flow.open(), outer: outerJumps };
  const paths = entries.map((entry) => () => {
    const statements = entry < 0 ? [] : clauses.slice(entry).flatMap((clause) => clause.statements);
    return executeAll(statements, outer.child(), jumps);
  });
  return flow.close(jumps.end, paths.length === 1 ? paths[0] : () => flow.fork(...paths));
}

function leave(node: ts.ReturnStatement, scope: Scope): boolean {
  const value = node.expression && evaluate(node.expression, scope);
  return scope.reader.flow.jump(scope.frame.exit ?? giveUp(), value);
}

function jump(node: ts.BreakOrContinueStatement, scope: Scope, jumps: Jumps | undefined): boolean {
  const isBreak = node.kind === Kind.BreakStatement;
  for (let target = jumps; target; target = target.outer) {
    const labelled = isBreak ? target.statement : target.statement.parent;
    const label = ts.isLabeledStatement(labelled) ? labelled.label.text : undefined;
    const fits = node.label ? label === node.label.text : !ts.isLabeledStatement(target.statement);
    const junction = isBreak ? target.end : target.nextTurn;
    if (fits && junction) return scope.reader.flow.jump(junction);
  }
  return giveUp();
}

function labelled(node: ts.LabeledStatement, scope: Scope, outer: Jumps | undefined): boolean {
  const end = scope.reader.flow.open();
  return scope.reader.flow.close(end, () => execute(node.statement, scope, { statement: node, end, outer }));
}

function attempt(node: ts.TryStatement, scope: Scope, jumps: Jumps | undefined): boolean {
  const { flow } = scope.reader;
  const { tryBlock, catchClause, finallyBlock } = node;
  const cleanUp = (): boolean => !finallyBlock || execute(finallyBlock, scope, jumps);
  const run = (): boolean => execute(tryBlock, scope, jumps);
  const recover = (): boolean => {
    // The throw may have come from anywhere in the block.
    forgetMentioned(tryBlock, scope);
    const inner = scope.child();
    if (catchClause!.variableDeclaration) bind(catchClause!.variableDeclaration.name, UNKNOWN, inner);
    return execute(catchClause!.block, inner, jumps);
  };
  flow.cleanups.push(cleanUp);
  try {
    if (!(catchClause ? flow.fork(run, recover) : run())) return false;
  } finally {
    flow.cleanups.pop();
  }
  return cleanUp();
}

function enumeration(node: ts.EnumDeclaration, outer: Scope): void {
  const members: Fields = {};
  const scope = outer.child();
  outer.declare(node.name.text, members);
  outer.reader.heap.frozen.add(members);
  let next: Value = 0;
  for (const { name, initializer } of node.members) {
    const key = keyOfName(name, scope) ?? "";
    const value: Value = initializer ? evaluate(initializer, scope) : next;
    outer.reader.probe?.observe(name, value, outer.reader);
    if (key !== "__proto__") members[key] = scope.declare(key, value).value;
    if (Number.isFinite(value)) members[value as number] = key;
    next = applyBinary(Kind.PlusToken, value, 1);
  }
}

function namespace(node: ts.ModuleDeclaration, outer: Scope): boolean {
  const scope = outer.child();
  const earlier = outer.own(node.name.text)?.value;
  const member = (name: string): Value => {
    const variable = scope.own(name);
    return variable ? variable.value : earlier instanceof Namespace ? earlier.member(name) : UNKNOWN;
  };
  outer.declare(node.name.text, new Namespace(member));
  if (node.body && ts.isModuleDeclaration(node.body)) return namespace(node.body, scope);
  return !node.body || !ts.isModuleBlock(node.body) || executeAll(node.body.statements, scope, undefined);
}
