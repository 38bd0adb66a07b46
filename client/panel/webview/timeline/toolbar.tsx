import type { JSX, Ref } from "preact";
import { useState } from "preact/hooks";
import { t } from "../../../../simulator/text";
import { IconButton } from "../widgets";
import { gestureHelp, ZOOM_STEP } from "./gestures";
import type { TimelineModel } from "./model";

export function Toolbar({ model, searchRef }: { model: TimelineModel; searchRef: Ref<HTMLInputElement> }): JSX.Element {
  const [showsHelp, setShowsHelp] = useState(false);
  const { search, showsCritical, expanded } = model.state;
  const onKeyDown = ({ key, shiftKey, isComposing }: KeyboardEvent): void => {
    if (key === "Enter" && !isComposing) model.stepThroughMatches(shiftKey ? -1 : 1);
  };
  return (
    <>
      <div class="toolbar">
        <input
          ref={searchRef}
          type="search"
          aria-label={t("Search instructions and source lines")}
          placeholder={t("Search")}
          value={search}
          onInput={({ currentTarget }) => model.update({ search: currentTarget.value })}
          onKeyDown={onKeyDown}
        />
        <button
          class="button toggle"
          aria-pressed={showsCritical}
          onClick={() => model.update({ showsCritical: !showsCritical })}
        >
          {t("Critical path")}
        </button>
        <span class="matches muted" role="status">
          {matchCount(model)}
        </span>
        {!!model.matches?.total && (
          <span class="steps">
            <IconButton icon="up" label={t("Previous match")} onClick={() => model.stepThroughMatches(-1)} />
            <IconButton icon="down" label={t("Next match")} onClick={() => model.stepThroughMatches(1)} />
          </span>
        )}
        <div class="tools">
          <IconButton icon="dash" label={t("Zoom out")} onClick={() => model.zoom(1 / ZOOM_STEP)} />
          <IconButton icon="plus" label={t("Zoom in")} onClick={() => model.zoom(ZOOM_STEP)} />
          <IconButton icon="fit" label={t("Show the whole run")} onClick={() => model.showAll()} />
          <IconButton
            icon={expanded.length > 0 ? "fold" : "unfold"}
            label={expanded.length > 0 ? t("Collapse all cores") : t("Expand all cores")}
            onClick={() => model.expandAll(expanded.length === 0)}
          />
          <IconButton
            icon="help"
            label={t("Mouse and keys")}
            pressed={showsHelp}
            onClick={() => setShowsHelp(!showsHelp)}
          />
        </div>
      </div>
      {showsHelp && (
        <dl class="help">
          {gestureHelp().map(([gesture, meaning]) => (
            <div>
              <dt>{meaning}</dt>
              <dd class="muted">{gesture}</dd>
            </div>
          ))}
        </dl>
      )}
    </>
  );
}

function matchCount({ matches, highlight, run }: TimelineModel): string {
  if (!matches) return "";
  if (matches.position !== undefined) return t("{0} of {1}", matches.position + 1, matches.total);
  if (highlight?.sites)
    return t("Slices from line {0}: {1}", String(run.report.sites[highlight.sites[0]].line), matches.total);
  return matches.total === 0 ? t("No match") : t("Slices: {0}", matches.total);
}
