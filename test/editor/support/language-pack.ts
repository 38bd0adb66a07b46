// The editor keeps to English unless it has a pack for the language. This one translates nothing of the editor's own.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";

export function installLanguagePack(profile: string, locale: string) {
  const folder = join(profile, "extensions", "language-pack");
  const write = (path: string, json: object) => writeFileSync(path, JSON.stringify(json));
  const [publisher, name, version] = ["test", "language-pack", "1.0.0"];
  const localizations = [{ languageId: locale, translations: [{ id: "vscode", path: "main.json" }] }];
  mkdirSync(folder, { recursive: true });
  write(join(folder, "package.json"), {
    publisher,
    name,
    version,
    engines: { vscode: "*" },
    contributes: { localizations },
  });
  write(join(folder, "main.json"), { contents: {} });
  // The editor would write this index itself, but only for its next start.
  const extensions = [{ extensionIdentifier: { id: `${publisher}.${name}` }, version }];
  const pack = { hash: name, extensions, translations: { vscode: join(folder, "main.json") } };
  write(join(profile, "data", "languagepacks.json"), { [locale]: pack });
  write(join(profile, "data", "User", "argv.json"), { locale });
}
