import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import type { RunView } from "../../../server/protocol/panel";
import { sitesOnLine } from "../../../simulator/profile/recording";
import { t } from "../../../simulator/text";
import type { SourceLine } from "../messages";
import { useHost, useKept } from "./hooks";
import { TimelineView } from "./timeline/timeline-view";
import { Answer } from "./views/answer";
import { CompareView } from "./views/compare";
import { CoresView } from "./views/cores";
import { LinesView } from "./views/lines";
import { MemoryView } from "./views/memory";
import { OutputsView } from "./views/outputs";
import { RooflineView } from "./views/roofline";
import { Notice } from "./widgets";

interface Tab {
  title: string;
  render(): JSX.Element;
}

export function RunPage({ run, cursor }: { run: RunView; cursor?: SourceLine }): JSX.Element {
  const host = useHost();
  const [chosen, choose] = useKept("tab", "timeline");
  const sites = useMemo(() => (cursor ? sitesOnLine(run, cursor, run.freshness !== "current") : []), [cursor]);
  const { outline, report } = run;
  const { profile } = report;
  const untimed = <Notice>{t("The kernel did not run to its end, so it has no times.")}</Notice>;
  const dropped = (
    <Notice>{host.note ?? t("This run's timeline was dropped to save memory. Run it again to see it.")}</Notice>
  );
  const tabs: Record<string, Tab> = {
    timeline: {
      title: t("Timeline"),
      render: () =>
        outline ? <TimelineView run={run} outline={outline} cursorSites={sites} /> : profile ? dropped : untimed,
    },
    lines: {
      title: t("Lines"),
      render: () => (profile ? <LinesView run={run} profile={profile} cursorSites={sites} /> : untimed),
    },
    memory: { title: t("Memory"), render: () => <MemoryView run={run} /> },
    cores: { title: t("Cores"), render: () => (profile ? <CoresView profile={profile} /> : untimed) },
    roofline: {
      title: t("Roofline"),
      render: () => (profile ? <RooflineView run={run} profile={profile} /> : untimed),
    },
    outputs: { title: t("Outputs"), render: () => <OutputsView run={run} /> },
    ...(host.act && { compare: { title: t("Compare"), render: () => <CompareView run={run} /> } }),
  };
  const ids = Object.keys(tabs);
  const shown = ids.includes(chosen) ? chosen : ids[0];
  const onKeyDown = (event: KeyboardEvent): void => {
    const at = ids.indexOf(shown);
    const target = { ArrowLeft: at - 1, ArrowRight: (at + 1) % ids.length, Home: 0, End: -1 }[event.key];
    if (target === undefined) return;
    event.preventDefault();
    choose(ids.at(target)!);
    document.getElementById(`tab-${ids.at(target)}`)!.focus();
  };
  return (
    <>
      <Answer run={run} />
      <div class="tabs" role="tablist" aria-label={t("Views")} onKeyDown={onKeyDown}>
        {ids.map((id) => (
          <button
            id={`tab-${id}`}
            role="tab"
            aria-selected={id === shown}
            aria-controls="view"
            tabIndex={id === shown ? 0 : -1}
            onClick={() => choose(id)}
          >
            {tabs[id].title}
          </button>
        ))}
      </div>
      <section key={shown} id="view" class={`view view-${shown}`} role="tabpanel" aria-labelledby={`tab-${shown}`}>
        {tabs[shown].render()}
      </section>
    </>
  );
}
