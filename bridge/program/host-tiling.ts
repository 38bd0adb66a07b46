// In an operator project the build generates the tiling struct from a header of the host's side.
import { readdirSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import type { Sources } from "../../simulator/loader/sources";
import { tokenize } from "../preprocess/lexer";
import { closerOf, type Token } from "../preprocess/tokens";

function headersIn(folder: string): string[] {
  try {
    return readdirSync(folder)
      .filter((name) => /tiling.*\.h$/i.test(name))
      .sort()
      .map((name) => join(folder, name));
  } catch {
    return [];
  }
}

/** The tiling definitions and registrations in headers beside `path` and in `../op_host`, without the host code around them. */
export function hostTilingTokens(path: string, sources: Sources): Token[] {
  const named = path.replace(/\.\w+$/, "_tiling.h");
  const headers = new Set([named, ...headersIn(dirname(path)), ...headersIn(resolve(dirname(path), "..", "op_host"))]);
  return [...headers].flatMap((header) => {
    const text = sources.read(header);
    if (!text?.includes("BEGIN_TILING_DATA_DEF")) return [];
    const tokens = tokenize(header, text);
    return tokens.flatMap(({ text }, index) => {
      if (tokens[index - 1]?.text === "define") return [];
      if (text === "REGISTER_TILING_DATA_CLASS" && tokens[index + 1]?.text === "(")
        return tokens.slice(index, closerOf(tokens, index + 1) + 1);
      if (text === "constexpr") return scalarConstant(tokens, index);
      if (text !== "BEGIN_TILING_DATA_DEF") return [];
      return tokens.slice(
        index,
        tokens.findIndex((token, at) => at > index && token.text === "END_TILING_DATA_DEF") + 1,
      );
    });
  });
}

/** `constexpr T NAME = 8;`, which may be the length of an array in the struct. */
function scalarConstant(tokens: Token[], start: number): Token[] {
  const statement = tokens.slice(start, start + 6);
  return statement[3]?.text === "=" && statement[5]?.text === ";" ? statement : [];
}
