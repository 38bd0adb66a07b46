import { ascendCpp } from "../../bridge/language";
import { startParser } from "../../bridge/syntax/parser";
import type { JobHooks } from "../../simulator/launch/job";
import { compile } from "../../simulator/loader/compile";

/** What a job needs to load kernel files in any language. */
export async function loadingHooks(): Promise<JobHooks> {
  await startParser();
  return { compile, foreign: ascendCpp };
}
