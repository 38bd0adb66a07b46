// The language server's own messages, settings and commands. The client imports these types alone, so each
// method name is a key of an interface, and both sides check their calls against it.
import type { Location, Range, WorkspaceEdit } from "vscode-languageserver";
import type { LaunchStatus } from "../../simulator/launch/report";
import type { Limits } from "../../simulator/limits";

/**
 * The configuration section "ascendc". The server reads it from the initialization options, and again from
 * `settings.ascendc` of each `workspace/didChangeConfiguration`.
 */
export interface Settings {
  /** For launches that name no chip. */
  chip: string;
  /** Whether launches are dry-run after a pause in typing. */
  dryRunOnType: boolean;
  /** That pause, in milliseconds. */
  dryRunDelay: number;
  inlayHints: boolean;
  codeLens: boolean;
  advice: boolean;
  limits: Partial<Limits>;
}

export interface InitializationOptions {
  /** Unless this is true, no code of the workspace runs. */
  trusted?: boolean;
  settings?: Partial<Settings>;
  /** The user's language, by English message. */
  translations?: Record<string, string>;
  /**
   * True if the client registers every `LensCommand` itself, and calls the requests below. Otherwise the server
   * offers the commands that need no user interface through `workspace/executeCommand`.
   */
  clientCommands?: boolean;
  /** A path at which the pinned baseline is kept from one start of the server to the next. */
  baselineFile?: string;
}

/** Names launches of one file: those of `names`, or else all of them. */
export interface LaunchSelection {
  /** The file that declares the launches. */
  uri: string;
  names?: string[];
}

/** Names one launch or sweep. */
export interface LaunchReference {
  uri: string;
  name: string;
}

export interface KernelReference {
  /** The file that defines the kernel, in TypeScript or C++. */
  uri: string;
  kernel: string;
}

/** The single argument of each command that a code lens carries. */
export interface LensCommands {
  /** Send "ascendc/run", then show the panel. */
  "ascendc.lens.run": LaunchSelection;
  /** Send "ascendc/sweep", then show the panel. */
  "ascendc.lens.sweep": LaunchReference;
  /** Send "ascendc/insertLaunch", and apply its edit. */
  "ascendc.lens.insertLaunch": KernelReference;
  /** Send "ascendc/followLaunch". */
  "ascendc.lens.follow": LaunchReference;
  /** Only with `clientCommands`: ask for a core, and start the debugger. */
  "ascendc.lens.debug": LaunchReference;
  /** Only with `clientCommands`: show the latest result of this launch in the panel. */
  "ascendc.lens.showProfile": LaunchReference;
}

export type LensCommand = keyof LensCommands;

export interface LaunchItem extends LaunchReference {
  kind: "launch" | "sweep";
  /** The `launch(…)` or `sweep(…)` call, which may be in a helper file. */
  location: Location;
  /** Whether the hints follow this launch. */
  isFollowed: boolean;
  /** Known once the launch has been dry-run. */
  kernel?: { name: string; kind: "vector" | "cube" | "mix"; blockDim: number };
}

export interface RunProblem {
  rule: string;
  severity: "error" | "warning" | "advice";
  message: string;
  location: Location;
}

export interface LaunchOutcome extends LaunchReference {
  status: LaunchStatus;
  /** One translated line: the verdict, the estimated time and the limiting pipe. */
  summary: string;
  problems: RunProblem[];
  /** What the kernel printed. */
  output: string;
}

export interface RunResponse {
  /** Faults of the file itself, such as a syntax error. With any of them, no launch ran. */
  problems: RunProblem[];
  launches: LaunchOutcome[];
}

export interface SweepResponse {
  problems: RunProblem[];
  /** One translated line: how many points are valid, and the fastest. */
  summary: string;
}

/** A file that a command has made. The client writes it, and asks before it overwrites one. */
export interface GeneratedFile {
  /** Relative to the folder that the user chooses. */
  name: string;
  base64: string;
}

export interface BridgeResponse {
  files: GeneratedFile[];
  /** With an error among them, there are no files. */
  problems: RunProblem[];
}

/** Chosen by the client, and echoed in "ascendc/progress". */
interface WithProgress {
  progressId?: string;
}

/**
 * From client to server. Cancelling a request stops its simulator. A request that would run code in an untrusted
 * workspace fails with a message for the user.
 */
export interface Requests {
  /** Runs launches with values, and hands the results to the profile store. */
  "ascendc/run": { params: LaunchSelection & WithProgress; result: RunResponse };
  "ascendc/sweep": { params: LaunchReference & WithProgress; result: SweepResponse };
  /** The file need not be open. Untrusted, it gives the launches that the static read finds. */
  "ascendc/listLaunches": { params: { uri: string }; result: LaunchItem[] };
  /** The launches that pass through a file, which may be a helper or C++: the choices for "ascendc/followLaunch". */
  "ascendc/launchesThrough": { params: { uri: string }; result: LaunchItem[] };
  "ascendc/followLaunch": { params: LaunchReference; result: null };
  /** For a C++ kernel the edit creates the launch file. `reveal` is the place to show afterwards. */
  "ascendc/insertLaunch": {
    params: KernelReference;
    result: { edit: WorkspaceEdit; reveal: { uri: string; range: Range } };
  };
  /** Translates a C++ file to TypeScript. */
  "ascendc/import": { params: { uri: string }; result: BridgeResponse };
  /** Writes a kernel as C++, with a host program for `launch`, or for the first launch. */
  "ascendc/export": { params: { uri: string; launch?: string }; result: BridgeResponse };
}

export interface Status {
  uri: string;
  /** "restricted": only the static read runs. "failed": the server itself met a fault, which `message` names. */
  state: "checking" | "ready" | "restricted" | "failed";
  /** The chip that the file is checked for. */
  chip: string;
  /** The launch that the hints follow. */
  followed?: string;
  message?: string;
}

/**
 * From server to client. Files that change on disk reach the server through `workspace/didChangeWatchedFiles`, for
 * which it registers its own watchers.
 */
export interface ServerNotifications {
  /** Sent for each open kernel file, and for no other. */
  "ascendc/status": Status;
  /** `fraction` is of the whole request. `launch` is the one now running. */
  "ascendc/progress": { progressId: string; fraction: number; message: string; launch?: string };
  /** One launch of a running "ascendc/run" has ended. */
  "ascendc/launchDone": { progressId: string; outcome: LaunchOutcome };
  /** A dry run has found other launches in the file than before. */
  "ascendc/launchesChanged": { uri: string; launches: LaunchItem[] };
}

/** From client to server. */
export interface ClientNotifications {
  /** The user has trusted the workspace. */
  "ascendc/trustGranted": Record<string, never>;
}
