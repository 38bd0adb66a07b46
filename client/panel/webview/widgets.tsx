import type { ComponentChildren, JSX } from "preact";
import { PIPE_LABELS, type Pipe } from "../../../simulator/chips/pipes";
import type { Location } from "../../../simulator/machine/sites";
import { formatChange } from "../../../simulator/profile/format";
import type { RunRecord } from "../../../simulator/profile/recording";
import { t } from "../../../simulator/text";
import { useHost } from "./hooks";
import { placeName } from "./wording";

export const pipeColour = (pipe: Pipe): string => `var(--pipe-${pipe})`;
export const percentOf = (share: number): string => `${100 * Math.max(0, Math.min(1, share || 0))}%`;

interface SourceLinkProps {
  location: Location;
  /** What its line held. */
  text?: string;
  label?: string;
}

/** A place in the source. Where there is an editor, it selects that place. */
export function SourceLink({ location, text, label = placeName(location) }: SourceLinkProps): JSX.Element {
  const { act } = useHost();
  const title = `${location.file}:${location.line}`;
  if (!act)
    return (
      <span class="place" title={title}>
        {label}
      </span>
    );
  return (
    <button class="place link" title={title} onClick={() => act({ kind: "reveal", location, text })}>
      {label}
    </button>
  );
}

/** The file goes without saying if it is the kernel's. */
export function SiteLink({ run: { report, sourceLines }, site }: { run: RunRecord; site: number }): JSX.Element {
  const location = report.sites[site];
  const label = location.file === report.kernel?.location.file ? t("line {0}", String(location.line)) : undefined;
  return <SourceLink location={location} text={sourceLines[site]} label={label} />;
}

/** A call's place and its code. */
export function SiteCode({ run, site }: { run: RunRecord; site: number }): JSX.Element {
  const [location, text] = [run.report.sites[site], run.sourceLines[site]];
  return (
    <span class="site">
      <SiteLink run={run} site={site} />
      <code title={text}>{fromCall(text, location.callee)}</code>
    </span>
  );
}

/** A column has room for only the start of a line, so what stands before the call is left out. */
function fromCall(text: string, callee: string): string {
  const at = /^\w+$/.test(callee) ? text.search(new RegExp(`(\\w+(\\.|->))?\\b${callee}\\s*[(<]`)) : 0;
  return at > 0 ? `…${text.slice(at)}` : text || callee;
}

export function PipeLabel({ pipe, name = PIPE_LABELS[pipe] }: { pipe: Pipe; name?: string }): JSX.Element {
  return (
    <span class="pipe">
      <Swatch colour={pipeColour(pipe)} />
      {name}
    </span>
  );
}

export function Swatch({ colour }: { colour: string }): JSX.Element {
  return <span class="swatch" style={{ background: colour }} />;
}

/** A share of a whole. Its figure is always given beside it, so it is hidden from screen readers. */
export function Meter({ share, colour = "var(--bar)" }: { share: number; colour?: string }): JSX.Element {
  return (
    <span class="meter" aria-hidden="true">
      <span style={{ width: percentOf(share), background: colour }} />
    </span>
  );
}

/** The change of a figure. It is coloured only where less is plainly better. */
export function Change({ now, before, isCost }: { now: number; before: number; isCost?: boolean }): JSX.Element {
  const text = formatChange(now, before);
  const tone = !/[1-9]/.test(text) ? "muted" : !isCost ? "" : now < before ? "good" : "bad";
  return <span class={tone}>{text}</span>;
}

export function Notice({ children }: { children: ComponentChildren }): JSX.Element {
  return <p class="notice">{children}</p>;
}

const ICONS = {
  check: "M3 8.5l3.2 3.2L13 4.8",
  cross: "M4 4l8 8M12 4l-8 8",
  dash: "M3.5 8h9",
  plus: "M3.5 8h9M8 3.5v9",
  alert: "M8 2.2l6.3 11H1.7zM8 6.5v3.2M8 11.4v.2",
  bulb: "M6 11.5c0-2-2-2.5-2-5a4 4 0 018 0c0 2.5-2 3-2 5zM6.5 14h3",
  up: "M4 10l4-4 4 4",
  down: "M4 6l4 4 4-4",
  right: "M6 4l4 4-4 4",
  fit: "M2 3.5v9M14 3.5v9M4.5 8h7M6.5 6l-2 2 2 2M9.5 6l2 2-2 2",
  unfold: "M4.5 6L8 2.5 11.5 6M4.5 10L8 13.5l3.5-3.5",
  fold: "M4.5 2.5L8 6l3.5-3.5M4.5 13.5L8 10l3.5 3.5",
  pin: "M5.5 2h5M6.5 2v4.5L4 9.5h8L9.5 6.5V2M8 9.5V14",
  save: "M8 2v8M5 7.2L8 10l3-2.8M2.5 11v2.5h11V11",
  open: "M2 4v9h12V5.5H8L6.5 3.5H2z",
  help: "M5.8 6a2.2 2.2 0 113.3 1.9C8.4 8.3 8 8.7 8 9.6M8 12v.2",
};

export type IconName = keyof typeof ICONS;

export function Icon({ name }: { name: IconName }): JSX.Element {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={ICONS[name]} />
    </svg>
  );
}

interface IconButtonProps {
  icon: IconName;
  label: string;
  pressed?: boolean;
  onClick(): void;
}

export function IconButton({ icon, label, pressed, onClick }: IconButtonProps): JSX.Element {
  return (
    <button class="tool" title={label} aria-label={label} aria-pressed={pressed} onClick={onClick}>
      <Icon name={icon} />
    </button>
  );
}
