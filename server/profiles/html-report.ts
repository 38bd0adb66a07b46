// The panel as one file: its script, its style and the saved profile.
import { createHash } from "node:crypto";
import { buffer } from "node:stream/consumers";
import { renderPage } from "../../simulator/profile/page";
import type { Recording } from "../../simulator/profile/recording";
import { encodeProfile } from "./profile-file";

export interface ReportAssets {
  /** The text of dist/panel.js and dist/panel.css. */
  script: string;
  style: string;
  translations?: Record<string, string>;
  /** A language tag, such as "zh-CN". */
  language?: string;
}

/** `note` says why the recording has no timeline. */
export async function htmlReport(recording: Recording, assets: ReportAssets, note?: string): Promise<string> {
  const { translations = {}, language = "en" } = assets;
  // A browser hashes the text after it has normalised its line ends.
  const [script, style] = [assets.script, assets.style].map((text) => text.replace(/\r\n?/g, "\n"));
  const sourceOf = (text: string): string => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
  return renderPage({
    title: recording.report.name,
    language,
    styleSource: sourceOf(style),
    scriptSource: sourceOf(script),
    style: `<style>${style}</style>`,
    script: `<script>${script}</script>`,
    data: { translations, note, profile: (await buffer(encodeProfile(recording))).toString("base64") },
  });
}
