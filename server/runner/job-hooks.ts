import type { JobHooks } from "../../simulator/launch/job";
import { compile } from "../../simulator/loader/compile";

/** What a job needs to load kernel files in any language. */
export async function loadingHooks(): Promise<JobHooks> {
  return { compile };
}
