// The pipeline panel's page. The same bundle runs in the editor's webview and in a report file.
import { render } from "preact";
import { PAGE_DATA_ID, type PageData } from "../../../simulator/profile/page";
import { setTranslations } from "../../../simulator/text";
import { App } from "./app";
import { HostContext } from "./hooks";
import { editorHost, reportHost, type EditorApi } from "./page-host";
import "./styles/index.css";

declare function acquireVsCodeApi(): EditorApi;

const data = JSON.parse(document.getElementById(PAGE_DATA_ID)!.textContent) as PageData;
setTranslations(data.translations);
const host = data.profile === undefined ? editorHost(acquireVsCodeApi()) : reportHost(data);

render(
  <HostContext.Provider value={host}>
    <App />
  </HostContext.Provider>,
  document.getElementById("root")!,
);
