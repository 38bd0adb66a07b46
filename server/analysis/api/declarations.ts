// kernel.vector, launch and their kin, which only take note of what they are given.
import type { KernelKind, KernelShape } from "../../../simulator/machine/layout";
import type { Site } from "../../../simulator/machine/sites";
import { getMember } from "../language/members";
import { Builtin, Closure, Namespace, Synthetic, UNKNOWN, type Fields, type Value } from "../state/values";

export class KernelDefinition extends Synthetic {
  constructor(
    readonly shape: KernelShape,
    readonly body: Closure,
    readonly site: Site,
  ) {
    super();
  }
}

export interface LaunchDefinition {
  kind: "launch" | "sweep";
  name: Value;
  kernel: Value;
  describe: Value;
  site: Site;
}

function kernelOf(kind: KernelKind): Builtin {
  return new Builtin(([body, options], scope, node) => {
    const { reader } = scope;
    const ratio = kind !== "mix" ? 1 : options === undefined ? 2 : (getMember(options, "ratio", scope) ?? 2);
    // What an uncertain path has captured is rolled back when the path ends.
    if (!(body instanceof Closure) || (ratio !== 1 && ratio !== 2) || reader.flow.uncertainty > 0) return UNKNOWN;
    const definition = new KernelDefinition({ kind, ratio }, body, reader.sites[reader.siteOf(node, scope)]);
    reader.kernels.push(definition);
    return definition;
  });
}

function launchOf(kind: LaunchDefinition["kind"]): Builtin {
  return new Builtin((args, scope, node) => {
    const { reader } = scope;
    const describe = reader.flow.uncertainty > 0 ? UNKNOWN : args.at(-1);
    const site = reader.sites[reader.siteOf(node, scope)];
    reader.launches.push({ kind, name: args[0], kernel: args[1], describe, site });
    return undefined;
  });
}

export const DECLARING_CALLS: Fields = {
  kernel: new Namespace((name) => (name === "vector" || name === "cube" || name === "mix" ? kernelOf(name) : UNKNOWN)),
  launch: launchOf("launch"),
  sweep: launchOf("sweep"),
};
