// `npm run editor [FOLDER]`: VS Code with the extension, in a browser, on loopback.
import { randomBytes } from "node:crypto";
import { join, resolve } from "node:path";
import { buildAll } from "../build";
import { packExtension } from "../package";
import { GENERATED, ROOT } from "../support/paths";
import { runMain } from "../support/processes";
import { installInBrowserEditor, serveEditor } from "./serve";

runMain(async () => {
  const [chosen] = process.argv.slice(2);
  const folder = chosen ? resolve(process.env.INIT_CWD ?? ".", chosen) : join(ROOT, "examples");
  const profile = join(GENERATED, "editor-profile");
  await buildAll();
  installInBrowserEditor(profile, await packExtension());
  const password = randomBytes(9).toString("base64url");
  const { url } = await serveEditor({ profile, folder, password, workspaceTrust: Boolean(chosen) });
  console.log(`\nOpen      ${url}\nPassword  ${password}\n\nPress Ctrl+C to stop the editor.`);
});
