import type { Location, Site } from "../machine/sites";
import type { Rule } from "../rules/rule";

/** Instrumented JavaScript, as plain data that can be handed to another thread. */
export interface CompiledModule {
  path: string;
  code: string;
  sourceMap: string;
  /** Indexed from 0; the linker adds the module's base. */
  sites: Site[];
  /** Where each imported name is written. */
  imports: Record<string, Location>;
}

/** A fault with a known place and rule, such as a syntax error or a missing import. */
export class SourceFault extends Error {
  constructor(
    message: string,
    readonly location?: Location,
    readonly rule?: Rule,
  ) {
    super(message);
  }
}
