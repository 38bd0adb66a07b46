// The page's surroundings: the editor, or nothing but a report file.
import { TimelineBrowser } from "../../../simulator/profile/browser";
import type { PageData } from "../../../simulator/profile/page";
import type { Answer, Query, QueryKind } from "../../../simulator/profile/queries";
import { decodeProfile, type SavedHeader } from "../../../simulator/profile/saved-format";
import type { HostMessage, PageMessage, PanelAction, PanelContent, SourceLine } from "../messages";

export interface PageListener {
  onContent(content: PanelContent): void;
  onCursor(cursor: SourceLine): void;
}

export type PageState = Record<string, unknown>;

export interface PageHost {
  start(listener: PageListener): void | Promise<void>;
  /** Null once the run is no longer held. */
  ask<Kind extends QueryKind>(id: string, query: Query<Kind> & { kind: Kind }): Promise<Answer<Kind> | null>;
  /** Absent in a report file, which can do nothing but show itself. */
  act?(action: PanelAction): void;
  /** What outlives the page when it is hidden or reloaded. */
  readonly state: PageState;
  saveState(): void;
  /** Why the page shows less than it could. */
  note?: string;
}

export interface EditorApi {
  postMessage(message: PageMessage): void;
  getState(): PageState | undefined;
  setState(state: PageState): void;
}

export function editorHost(editor: EditorApi): PageHost {
  const waiting = new Map<number, (answer: never) => void>();
  const state = editor.getState() ?? {};
  // An answer to the page that was here before a reload must not pass for one of ours.
  let ticket = Date.now() * 1000;
  let isSaveDue = false;
  return {
    state,
    start(listener) {
      window.addEventListener("message", ({ data }: MessageEvent<HostMessage>) => {
        if (data.kind === "content") listener.onContent(data);
        else if (data.kind === "cursor") listener.onCursor(data);
        else if (data.kind === "answer") {
          waiting.get(data.ticket)?.(data.answer as never);
          waiting.delete(data.ticket);
        }
      });
      editor.postMessage({ kind: "ready" });
    },
    ask: (id, query) =>
      new Promise((resolve) => {
        waiting.set(++ticket, resolve);
        editor.postMessage({ kind: "query", ticket, id, query: query as Query });
      }),
    act: (action) => editor.postMessage(action),
    saveState() {
      if (isSaveDue) return;
      isSaveDue = true;
      // A hidden page is destroyed without notice, so a timer would lose the last change.
      queueMicrotask(() => {
        isSaveDue = false;
        editor.setState(state);
      });
    },
  };
}

export function reportHost({ profile = "", note }: PageData): PageHost {
  let browser: TimelineBrowser | undefined;
  return {
    note,
    state: {},
    saveState: () => undefined,
    async start(listener) {
      // The profile was written together with this script, so its shape needs no check.
      const { timeline, ...record } = await decodeProfile(fromBase64(profile), (json) => json as SavedHeader);
      browser = timeline && new TimelineBrowser(timeline, record.sourceLines);
      const { name, location } = record.report;
      const header = { id: "report", kind: "run", name, file: location.file, freshness: "saved" } as const;
      listener.onContent({ view: { ...header, ...record, outline: browser?.outline() }, results: [header] });
    },
    ask: async (_, query) => (browser?.answer(query as Query) ?? null) as never,
  };
}

function fromBase64(text: string): Uint8Array {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return bytes;
}
