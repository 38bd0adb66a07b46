// The HTML around the panel's script, for the editor's webview and for the report file.

/** The id of the element that holds a page's PageData. */
export const PAGE_DATA_ID = "page-data";

export interface PageData {
  translations: Record<string, string>;
  /** In a report file: the saved profile, in base64. */
  profile?: string;
  /** In a report file: what had to be left out. */
  note?: string;
}

export interface PageParts {
  title: string;
  language: string;
  /** Content security policy sources for the style and the script. Nothing else may load. */
  styleSource: string;
  scriptSource: string;
  /** HTML elements. */
  style: string;
  script: string;
  data: PageData;
}

export function renderPage({ title, language, styleSource, scriptSource, style, script, data }: PageParts): string {
  const policy = `default-src 'none'; base-uri 'none'; form-action 'none'; style-src ${styleSource}; script-src ${scriptSource}`;
  return `<!doctype html>
<html lang="${escapeHtml(language)}">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${escapeHtml(policy)}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeHtml(title)}</title>
${style}
</head>
<body>
<div id="root"></div>
<script type="application/json" id="${PAGE_DATA_ID}">${JSON.stringify(data).replaceAll("<", "\\u003c")}</script>
${script}
</body>
</html>
`;
}

export function escapeHtml(text: string): string {
  return text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}
