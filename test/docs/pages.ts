// The manual's pages, and the code in them.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../support/simulate";

export const PAGES = ["", "docs/", "media/walkthrough/"].flatMap((folder) =>
  readdirSync(join(ROOT, folder))
    .filter((name) => name.endsWith(".md"))
    .map((name) => folder + name),
);

export interface Block {
  page: string;
  /** The page and the line, for messages. */
  place: string;
  /** The word after the fence, or "indented" for a block without one. */
  kind: string;
  code: string;
  /** The title of its section. */
  heading: string;
  /** The block that stands just before it, with no prose between them. */
  previous?: Block;
}

export function textOf(page: string) {
  return readFileSync(join(ROOT, page), "utf8").replaceAll("\r\n", "\n");
}

const HEADING_OR_BLOCK =
  /^#+ (?<title>.*)|^ *(?<fence>`{3,}|~{3,})(?<word>.*)\n(?<fenced>[^]*?)^ *\k<fence>$|(?<=\n\n)(?<indented>(?: {4}.*\n)+)/gm;

export function blocksIn(text: string, page: string): Block[] {
  const blocks: Block[] = [];
  let [heading, end] = ["", 0];
  for (const { 0: whole, index, groups } of text.matchAll(HEADING_OR_BLOCK)) {
    const { title, word = "indented", fenced, indented } = groups!;
    if (title) {
      heading = title;
      continue;
    }
    const place = `${page}:${text.slice(0, index).split("\n").length}`;
    const previous = text.slice(end, index).trim() ? undefined : blocks.at(-1);
    blocks.push({ page, place, kind: word.trim(), code: fenced ?? indented, heading, previous });
    end = index + whole.length;
  }
  return blocks;
}

export const BLOCKS = PAGES.flatMap((page) => blocksIn(textOf(page), page));

/** The commands of an `sh` block, as lists of words. */
export function commandsOf({ code }: Block) {
  const lines = code.replace(/(^|\s)#.*/g, "").split("\n");
  return lines.filter((line) => line.trim()).map(wordsOf);
}

export function wordsOf(line: string) {
  return [...line.matchAll(/"([^"]*)"|\S+/g)].map((match) => match[1] ?? match[0]);
}
