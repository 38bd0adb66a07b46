import * as l10n from "@vscode/l10n";

/**
 * User-facing text in the user's language. `message` must be a string literal, so that it can be extracted;
 * `{0}`, `{1}` … stand for the arguments, and whole numbers get thousands separators.
 */
export function t(message: string, ...args: (string | number | bigint)[]): string {
  return l10n.t(message, ...args.map(formatArgument));
}

/** Chooses the translations, by English message. An empty bundle gives English. */
export function setTranslations(bundle: Record<string, string>): void {
  l10n.config({ contents: bundle });
}

function formatArgument(value: string | number | bigint): string {
  if (typeof value === "string") return value;
  const isWhole = typeof value === "bigint" || Number.isInteger(value);
  return isWhole ? String(value).replace(/\B(?=(\d{3})+$)/g, ",") : String(Number(value.toPrecision(9)));
}
