import type { JSX } from "preact";
import { useErrorBoundary, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { ResultHeader, ResultView } from "../../../server/protocol/panel";
import { baseName } from "../../../simulator/profile/recording";
import { t } from "../../../simulator/text";
import type { PanelContent, SourceLine } from "../messages";
import { useHost } from "./hooks";
import { RunPage } from "./run-page";
import { SweepPage } from "./views/sweep";
import { Icon, IconButton, Notice } from "./widgets";
import { dateName } from "./wording";

export function App(): JSX.Element {
  const host = useHost();
  const [content, onContent] = useState<PanelContent>();
  const [cursor, onCursor] = useState<SourceLine>();
  const [failure, setFailure] = useState<Error>();
  useLayoutEffect(() => void host.start({ onContent, onCursor })?.catch(setFailure), []);
  if (failure) return <Failure error={failure} />;
  if (!content) return <Notice>{t("Loading…")}</Notice>;
  const { view, results } = content;
  if (!view) return <Welcome />;
  return (
    <main class={`page ${view.freshness}`}>
      <Heading view={view} results={results} />
      <Freshness view={view} />
      <Result key={view.id} view={view} cursor={cursor} />
    </main>
  );
}

function Result({ view, cursor }: { view: ResultView; cursor?: SourceLine }): JSX.Element {
  const [error] = useErrorBoundary();
  // A result opens with nothing highlighted, wherever the cursor was left.
  const earlierCursor = useRef(cursor).current;
  if (error) return <Failure error={error} />;
  return view.kind === "run" ? (
    <RunPage run={view} cursor={cursor === earlierCursor ? undefined : cursor} />
  ) : (
    <SweepPage sweep={view.sweep} />
  );
}

function Failure({ error }: { error: Error }): JSX.Element {
  return <Notice>{t("This result cannot be shown: {0}", error.message)}</Notice>;
}

function Welcome(): JSX.Element {
  const { act } = useHost();
  return (
    <main class="welcome">
      <h1>{t("No run yet")}</h1>
      <p>{t("Click “Run kernel” above a kernel or a launch to see its timeline here.")}</p>
      <button class="button" onClick={() => act?.({ kind: "open" })}>
        {t("Open a saved profile…")}
      </button>
    </main>
  );
}

function Heading({ view, results }: { view: ResultView; results: ResultHeader[] }): JSX.Element {
  const { act } = useHost();
  const choices = results.some(({ id }) => id === view.id) ? results : [view, ...results];
  const hasManyFiles = choices.some(({ file }) => file !== view.file);
  const choiceName = ({ kind, name, file, freshness }: ResultHeader): string => {
    const marks = { current: "", outdated: t("outdated"), saved: t("saved") };
    const notes = [hasManyFiles && baseName(file), kind === "sweep" && t("sweep"), marks[freshness]].filter(Boolean);
    return [name, ...notes].join(" · ");
  };
  const facts =
    view.kind === "run"
      ? [view.report.kernel?.name, view.report.chip, view.report.blockDim > 0 && `blockDim ${view.report.blockDim}`]
      : [t("sweep"), ...new Set(view.sweep.points.map(({ chip }) => chip))];
  const isBaseline = view.kind === "run" && view.baseline?.id === view.id;
  return (
    <header class="heading">
      <div class="title">
        <h1 title={view.name}>{view.name}</h1>
        {choices.length > 1 && (
          <>
            <Icon name="down" />
            <select
              aria-label={t("Shown result")}
              value={view.id}
              onChange={({ currentTarget }) => act?.({ kind: "show", id: currentTarget.value })}
            >
              {choices.map((choice) => (
                <option key={choice.id} value={choice.id}>
                  {choiceName(choice)}
                </option>
              ))}
            </select>
          </>
        )}
      </div>
      <span class="facts">{facts.filter(Boolean).join(" · ")}</span>
      {act && (
        <div class="tools">
          {view.kind === "run" && (
            <>
              <IconButton
                icon="pin"
                label={t("Pin as baseline")}
                pressed={isBaseline}
                onClick={() => act({ kind: isBaseline ? "unpin" : "pin" })}
              />
              <IconButton icon="save" label={t("Save profile…")} onClick={() => act({ kind: "save" })} />
            </>
          )}
          <IconButton icon="open" label={t("Open a saved profile…")} onClick={() => act({ kind: "open" })} />
        </div>
      )}
    </header>
  );
}

function Freshness({ view }: { view: ResultView }): JSX.Element | null {
  const { act } = useHost();
  if (view.freshness === "current") return null;
  const isSaved = view.freshness === "saved" && view.kind === "run";
  if (isSaved && !act) return <p class="recorded">{t("Simulated on {0}.", dateName(view.recordedAt))}</p>;
  return (
    <div class="banner" role="status">
      <Icon name="alert" />
      <span>
        {isSaved
          ? t("Saved run from {0}. The source may have changed since.", dateName(view.recordedAt))
          : t("Outdated: the source or the settings have changed since this run.")}
      </span>
      <button class="button" onClick={() => act?.({ kind: "runAgain" })}>
        {t("Run again")}
      </button>
    </div>
  );
}
