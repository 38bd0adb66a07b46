import { untranslatedCode } from "../simulator/api/cpp/rules";
import { LimitReached, type LimitName, type Limits } from "../simulator/limits";
import { SourceFault } from "../simulator/loader/compiled-module";
import type { Location } from "../simulator/machine/sites";
import { limit } from "../simulator/rules/launch/limit";
import { t } from "../simulator/text";
import { startOfFile } from "./preprocess/tokens";

/** C++ that has no faithful translation. It is a limit of ours, and says so. */
export class Untranslatable extends SourceFault {
  /** `reason` is a whole sentence. */
  constructor(
    readonly reason: string,
    override readonly location: Location,
  ) {
    super(t("{0} This is a limit of the Workbench, not an error in your code.", reason), location, untranslatedCode);
  }
}

/** An #error. It is usually there to say that the build must define something. */
export class ErrorDirective extends SourceFault {}

export function limitFault(name: LimitName, what: string, limits: Limits, location: Location): SourceFault {
  return new SourceFault(new LimitReached(name, what, limits).message, location, limit);
}

export function nestingFault(limits: Limits, location: Location): SourceFault {
  return limitFault("nesting", t("This code is nested too deeply."), limits, location);
}

/** What was thrown while the file at `path` was read, as a fault in that file. Anything else is thrown on. */
export function asFault(thrown: unknown, path: string): SourceFault {
  if (thrown instanceof LimitReached) return new SourceFault(thrown.message, startOfFile(path), limit);
  if (thrown instanceof SourceFault) return thrown;
  throw thrown;
}
