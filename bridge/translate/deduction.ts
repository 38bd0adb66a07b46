// `Iterator it(tensor);`, where the class's template arguments follow from its constructor's.
import { collect } from "../program/collect";
import { Scope, type ClassEntry, type FunctionEntry } from "../program/scope";
import { isName, readDeclarator, segmentsOf } from "../syntax/declarators";
import type { Node } from "../syntax/node";
import { classType } from "./classes";
import type { Context } from "./context";
import type { Expr } from "./expr";
import { classTemplateNamed } from "./names";
import { bindTemplate, deduce, parameterName, type Deduced } from "./templates";
import type { CType } from "./types";

/** Nothing unless `name` is a class template's, with no arguments, and just one constructor takes so many. */
export function deducedClass(cx: Context, name: Node | undefined, given: Expr[]): CType | undefined {
  const path = name && isName(name) ? segmentsOf(name) : [];
  const entries = path.length > 0 && !path.at(-1)!.args ? classTemplateNamed(cx, path) : [];
  const entry = entries.find(({ node, pattern }) => node.get("body") && !pattern);
  const args = given[0]?.braces?.items ?? given;
  const constructors = entry ? constructorsOf(entry).filter(({ parameters }) => parameters.length === args.length) : [];
  if (!entry?.template || constructors.length !== 1) return undefined;
  const names = new Set(entry.template.map(parameterName));
  const deduced: Deduced = new Map();
  const fits = constructors[0].parameters.every((node, index) =>
    deduce(cx, names, node, readDeclarator(node.get("declarator")), args[index].type, deduced),
  );
  return fits
    ? classType(cx, entries, bindTemplate(cx, entry.template, [], entry.scope, name!, deduced).args, name!)
    : undefined;
}

function constructorsOf({ node, name }: ClassEntry): FunctionEntry[] {
  return collect(node.get("body")!.children, new Scope()).functions.filter(
    (each) => each.name === name && !each.template,
  );
}
