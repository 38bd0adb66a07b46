// C's printf conversions.

const CONVERSION = /%([-+ 0#]*)(\d{0,3})(?:\.(\d{1,2}))?(hh|h|ll|l|z)?([diuxXofFeEgGcsp%])/g;

/** A conversion with no value left is printed as it stands. */
export function formatLikeC(format: string, values: readonly unknown[]): string {
  let next = 0;
  return String(format).replace(CONVERSION, (whole, flags: string, width: string, precision, length, kind: string) => {
    if (kind === "%") return "%";
    if (next >= values.length) return whole;
    const text = convert(
      kind,
      values[next++],
      precision === undefined ? undefined : Number(precision),
      /l|z/.test(length ?? ""),
    );
    const signed = flags.includes("+") && /[difeg]/i.test(kind) && !text.startsWith("-") ? `+${text}` : text;
    if (flags.includes("-")) return signed.padEnd(Number(width));
    if (!flags.includes("0") || kind === "s") return signed.padStart(Number(width));
    const sign = /^[+-]/.test(signed) ? signed[0] : "";
    return sign + signed.slice(sign.length).padStart(Number(width) - sign.length, "0");
  });
}

function convert(kind: string, value: unknown, precision: number | undefined, isLong: boolean): string {
  if (kind === "s") return String(value).slice(0, precision);
  const number = Number(value);
  if (!Number.isFinite(number)) return Number.isNaN(number) ? "nan" : number > 0 ? "inf" : "-inf";
  if (kind === "c") return String.fromCharCode(number);
  const text = /[feg]/i.test(kind)
    ? convertFloat(kind.toLowerCase(), number, precision ?? 6)
    : convertInteger(kind, value, isLong);
  return /[XEG]/.test(kind) ? text.toUpperCase() : text;
}

function convertInteger(kind: string, value: unknown, isLong: boolean): string {
  const integer = typeof value === "bigint" ? value : BigInt(Math.trunc(Number(value)));
  if (kind === "d" || kind === "i") return String(integer);
  const unsigned = integer < 0 ? BigInt.asUintN(isLong ? 64 : 32, integer) : integer;
  return kind === "p" ? `0x${unsigned.toString(16)}` : unsigned.toString({ u: 10, o: 8 }[kind] ?? 16);
}

function convertFloat(kind: string, value: number, precision: number): string {
  if (kind === "f") return value.toFixed(precision);
  if (kind === "e") return value.toExponential(precision).replace(/e([+-])(\d)$/, "e$10$2");
  const digits = Math.max(1, precision);
  const exponent = Number(value.toExponential(digits - 1).split("e")[1]);
  const text =
    exponent < -4 || exponent >= digits ? convertFloat("e", value, digits - 1) : value.toFixed(digits - 1 - exponent);
  return text.includes(".") ? text.replace(/\.?0*(e|$)/, "$1") : text;
}
