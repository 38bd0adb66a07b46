export interface IntegerLiteral {
  value: bigint;
  isUnsigned: boolean;
  isLong: boolean;
  isDecimal: boolean;
}

export function parseInteger(text: string): IntegerLiteral | undefined {
  const match = /^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)(u?l{0,2}|l{1,2}u)$/.exec(
    text.replaceAll("'", "").toLowerCase(),
  );
  if (!match) return undefined;
  const [, digits, suffix] = match;
  const value = BigInt(digits.replace(/^0(?=\d)/, "0o"));
  return { value, isUnsigned: suffix.includes("u"), isLong: suffix.includes("l"), isDecimal: !digits.startsWith("0") };
}

const ESCAPES: Record<string, string> = { n: "\n", t: "\t", r: "\r", a: "\x07", b: "\b", f: "\f", v: "\v" };

/** The characters of a string or character literal. */
export function unquote(literal: string): string {
  if (literal.startsWith("R")) return literal.slice(literal.indexOf("(") + 1, literal.lastIndexOf(")"));
  return literal
    .slice(1, -1)
    .replace(/\\(x[\da-fA-F]{1,2}|u[\da-fA-F]{4}|[0-7]{1,3}|\r?\n|.)/g, (_, escape: string) => {
      if (/^[xu]./.test(escape)) return String.fromCharCode(parseInt(escape.slice(1), 16));
      if (/^[0-7]/.test(escape)) return String.fromCharCode(parseInt(escape, 8));
      return escape.endsWith("\n") ? "" : (ESCAPES[escape] ?? escape);
    });
}
