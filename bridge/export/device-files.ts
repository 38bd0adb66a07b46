// The kernel's source file and its tiling header, with every definition before its first use.
import ts from "typescript";
import type { PlainLaunch } from "../../simulator/launch/materialise";
import { t } from "../../simulator/text";
import { refuse, type Context } from "./context";
import type { TranslatedKernel } from "./kernel";
import { signatureOf, type Scope } from "./model";
import { HELPERS } from "./numbers";
import { nameOf } from "./program";
import { commentsBefore, fileText } from "./text";

/** `roots` and all that they use. Otherwise the source's order is kept. */
function inOrder(cx: Context, roots: Scope[]): Scope[] {
  const [done, open] = [new Set<Scope>(), new Set<Scope>()];
  const fileIndex = ({ node }: Scope): number => cx.program.files.indexOf(node.getSourceFile());
  const sorted = (scopes: Iterable<Scope>): Scope[] =>
    [...scopes].sort((a, b) => fileIndex(a) - fileIndex(b) || a.node.end - b.node.end);
  const visit = (scope: Scope): void => {
    if (done.has(scope)) return;
    if (open.has(scope))
      refuse(
        scope.node,
        t("{0} and what it uses need each other, so C++ can define neither first.", nameOf(scope.node)),
      );
    open.add(scope);
    for (const used of sorted(cx.items.get(scope)?.uses ?? [])) if (used !== scope) visit(used);
    done.add(scope);
  };
  sorted(roots).forEach(visit);
  return [...done];
}

/** A type carries the names of its template arguments to wherever it is spelt, such as another function's parameters. */
function noteNamedConstants(cx: Context): void {
  const constants = [...cx.items.keys()].filter(({ node }) => !ts.isFunctionLike(node) && !ts.isClassDeclaration(node));
  for (const [scope, { uses }] of cx.items) {
    const spelt = [...scope.slots.values()].map(({ type }) => (type ? signatureOf(type) : "")).join(" ");
    const words = new Set(spelt.match(/\w+/g));
    const user = scope.owner ? cx.items.get(scope.owner)!.uses : uses;
    for (const constant of constants) if (words.has(constant.name)) user.add(constant);
  }
}

/** Constants that follow one another stay together. */
function rendered(cx: Context, scopes: Scope[]): string[][] {
  const groups: string[][] = [];
  const isConstant = (scope: Scope | undefined): boolean => !!scope && ts.isVariableDeclaration(scope.node);
  scopes.forEach((scope, index) => {
    const lines = cx.items.get(scope)?.render() ?? [];
    if (isConstant(scope) && isConstant(scopes[index - 1])) groups.at(-1)!.push(...lines);
    else groups.push([...lines]);
  });
  return groups;
}

export function deviceFiles({ cx, scope, parameters }: TranslatedKernel, launch: PlainLaunch): Map<string, string> {
  const structs = inOrder(
    cx,
    parameters.flatMap(({ type }) => (type.kind === "record" ? [type.scope] : [])),
  );
  noteNamedConstants(cx);
  const others = [...cx.items.keys()].filter((each) => !each.owner && each !== scope);
  const definitions = [...inOrder(cx, others).filter((each) => !structs.includes(each)), scope];
  const names = [...cx.apiNames];
  const usesMatmul = names.some((name) => /Matmul|TCubeTiling/.test(name));
  const header = `${scope.name}_tiling.h`;
  const [first] = scope.node.getSourceFile().statements;
  const helpers = [...cx.helpers].sort().map((name) => {
    const [signature, result, condition] = HELPERS[name];
    const head = signature.replace("NAME", cx.helperName(name));
    return condition
      ? `__aicore__ inline ${head} { ascendc_assert(${condition}); return ${result}; }`
      : `__aicore__ inline constexpr ${head} { return ${result}; }`;
  });
  const includes = [
    '#include "kernel_operator.h"',
    ...(usesMatmul && launch.shape.kind === "cube" ? ["#define ASCENDC_CUBE_ONLY"] : []),
    ...(usesMatmul ? ['#include "lib/matmul_intf.h"'] : []),
    ...(structs.length > 0 ? [`#include "${header}"`] : []),
  ];
  const top = [...(ts.isImportDeclaration(first) ? commentsBefore(first) : []), ...includes];
  const files = new Map([[`${scope.name}.asc`, fileText([top, helpers, ...rendered(cx, definitions)])]]);
  if (structs.length === 0) return files;
  const groups = rendered(cx, structs);
  const needsToolkit = groups.flat().some((line) => line.includes("AscendC::tiling::"));
  const own = ["#include <cstdint>", ...(needsToolkit ? ['#include "kernel_tiling/kernel_tiling.h"'] : [])];
  return files.set(header, fileText([["#pragma once"], own, ...groups]));
}
