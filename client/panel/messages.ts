// What passes between the panel's page and the extension.
import type { ResultHeader, ResultView } from "../../server/protocol/panel";
import type { Location } from "../../simulator/machine/sites";
import type { Answer, Query } from "../../simulator/profile/queries";

export interface PanelContent {
  /** Null if there is nothing to show. */
  view: ResultView | null;
  results: ResultHeader[];
}

/** Where the user's cursor is. */
export interface SourceLine {
  file: string;
  line: number;
  /** As in RunRecord.sourceLines. */
  text: string;
}

export type PanelAction =
  /** With `text`, the line is found again if edits have moved it. */
  | { kind: "reveal"; location: Location; text?: string }
  | { kind: "show"; id: string }
  | { kind: "runAgain" | "pin" | "unpin" | "save" | "open" };

export type PageMessage = PanelAction | { kind: "ready" } | { kind: "query"; ticket: number; id: string; query: Query };

export type HostMessage =
  | ({ kind: "content" } & PanelContent)
  | ({ kind: "cursor" } & SourceLine)
  | { kind: "answer"; ticket: number; answer: Answer | null };
