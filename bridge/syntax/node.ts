import type { Location } from "../../simulator/machine/sites";
import { spanOf, spell, type Token } from "../preprocess/tokens";

/** A node of tree-sitter's tree, as plain data over the preprocessor's tokens. It keeps only named children. */
export class Node {
  readonly children: Node[] = [];
  /** It or something in it did not parse. */
  hasError = false;
  /** The token of its `operator` field. */
  operator = "";

  constructor(
    readonly type: string,
    /** The field of its parent that it fills. */
    readonly role: string,
    readonly source: readonly Token[],
    readonly first: number,
    public last: number,
  ) {}

  get(role: string): Node | undefined {
    return this.children.find((child) => child.role === role);
  }

  all(role: string): Node[] {
    return this.children.filter((child) => child.role === role);
  }

  find(type: string): Node | undefined {
    return this.children.find((child) => child.type === type);
  }

  get tokens(): Token[] {
    return this.source.slice(this.first, this.last + 1);
  }

  get text(): string {
    return this.first === this.last ? this.source[this.first].text : spell(this.tokens);
  }

  get location(): Location {
    return spanOf(this.source[this.first], this.source[this.last]);
  }

  /** Whether a child is the specifier or qualifier `word`, such as "static" or "__gm__". */
  says(word: string): boolean {
    return this.children.some((child) => child.first === child.last && child.role === "" && child.text === word);
  }

  /** The innermost first part that did not parse. */
  get firstError(): Node {
    return this.children.find((child) => child.hasError)?.firstError ?? this;
  }
}
