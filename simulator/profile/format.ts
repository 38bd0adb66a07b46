// Figures as people read them. Units are the same in every language.

const NO_FIGURE = "–";

/** Three significant digits, but never fewer than the whole part has. */
export function formatNumber(value: number): string {
  if (!Number.isFinite(value)) return NO_FIGURE;
  if (Math.abs(value) >= 99.95) return Math.round(value).toLocaleString("en-US");
  return value === 0 ? "0" : value.toPrecision(3);
}

export function formatCount(count: number): string {
  return Number.isFinite(count) ? count.toLocaleString("en-US") : NO_FIGURE;
}

/** Picks the largest unit that leaves at least 1, after rounding. */
function scaled(value: number, base: number, units: string[], format = formatNumber): string {
  if (!Number.isFinite(value)) return NO_FIGURE;
  let unit = 0;
  for (; Math.abs(value) >= base - 0.5 && unit < units.length - 1; unit++) value /= base;
  return `${format(value)} ${units[unit]}`;
}

export function formatTime(microseconds: number): string {
  if (!Number.isFinite(microseconds)) return NO_FIGURE;
  return microseconds === 0 ? "0" : scaled(microseconds * 1000, 1000, ["ns", "µs", "ms", "s"]);
}

/** A mark on a time axis, in the unit that suits the axis's `largest` mark and with the digits that `step` needs. */
export function formatTick(microseconds: number, step: number, largest: number): string {
  if (microseconds === 0) return "0";
  const [scale, unit] = largest >= 1000 ? [1e-3, "ms"] : largest >= 1 ? [1, "µs"] : [1e3, "ns"];
  const digits = Math.max(0, Math.min(20, Math.ceil(-Math.log10(step * scale) - 1e-9)));
  return `${(microseconds * scale).toFixed(digits)} ${unit}`;
}

export function formatBytes(bytes: number): string {
  const format = (value: number): string => (Number.isInteger(value) ? formatCount(value) : formatNumber(value));
  return scaled(bytes, 1024, ["B", "KiB", "MiB", "GiB", "TiB"], format);
}

export function formatBandwidth(bytesPerSecond: number): string {
  return scaled(bytesPerSecond, 1000, ["B/s", "kB/s", "MB/s", "GB/s", "TB/s"]);
}

export function formatOperationRate(perSecond: number): string {
  return scaled(perSecond, 1000, ["op/s", "kop/s", "Mop/s", "Gop/s", "Top/s", "Pop/s"]);
}

/** A share that is neither nothing nor all never reads as 0% or 100%. */
export function formatPercent(share: number): string {
  if (!Number.isFinite(share)) return NO_FIGURE;
  if (share > 0 && share < 0.005) return "<1%";
  return share >= 0.995 && share < 1 - 1e-9 ? ">99%" : `${Math.round(share * 100)}%`;
}

/** Such as "+12%" or "−3.4%"; a tripling or more reads "×3.1". */
export function formatChange(now: number, before: number): string {
  const percent = now === before ? 0 : (now / before - 1) * 100;
  if (!Number.isFinite(percent)) return NO_FIGURE;
  const size = Math.abs(percent);
  if (size < 0.05) return "±0%";
  if (percent >= 200) return `×${(now / before).toFixed(1)}`;
  return `${percent > 0 ? "+" : "−"}${size.toFixed(size < 9.95 || (size > 99 && percent < 0) ? 1 : 0)}%`;
}
