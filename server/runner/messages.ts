// What passes between a SimulatorProcess and its child.
import type { DeclaredLaunch, Job, JobResult } from "../../simulator/launch/job";

export interface JobRequest {
  job: Job;
  translations: Record<string, string>;
}

export type ChildMessage =
  | { kind: "launchStart"; launch: DeclaredLaunch; index: number; total: number }
  | { kind: "progress"; fraction: number }
  | { kind: "result"; result: JobResult["results"][number] }
  | { kind: "done"; result: Omit<JobResult, "results">; peakBytes: number };
