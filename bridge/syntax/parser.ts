import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, join } from "node:path";
// Its ES module build needs import.meta, which our CommonJS bundles lack.
// eslint-disable-next-line @typescript-eslint/no-require-imports
import TreeSitter = require("web-tree-sitter");
import type { Limits } from "../../simulator/limits";
import { t } from "../../simulator/text";
import { nestingFault, Untranslatable } from "../faults";
import { spanOf, type Token } from "../preprocess/tokens";
import { spellForGrammar, type NameHints } from "./grammar-text";
import { Node } from "./node";

/** Error recovery can take very long on text that is far from C++. The parser reports progress every 100 steps. */
const PROGRESS_REPORTS = { base: 200, perToken: 0.5 };

let started: Promise<void> | undefined;
let parser: TreeSitter.Parser | undefined;

/** Beside the bundle, or in its package when running from source. */
function readWasm(specifier: string): Buffer<ArrayBuffer> {
  const bundled = join(__dirname, basename(specifier));
  return readFileSync(existsSync(bundled) ? bundled : createRequire(__filename).resolve(specifier));
}

/** Must have finished before anything is parsed. It is quick: the large grammar is compiled only on first use. */
export function startParser(): Promise<void> {
  return (started ??= TreeSitter.Parser.init({ wasmBinary: readWasm("web-tree-sitter/web-tree-sitter.wasm") }));
}

function cppParser(): TreeSitter.Parser {
  const grammar = (): WebAssembly.Module => new WebAssembly.Module(readWasm("tree-sitter-cpp/tree-sitter-cpp.wasm"));
  return (parser ??= new TreeSitter.Parser().setLanguage(TreeSitter.Language.loadSync(grammar())));
}

/** Parses one preprocessed file. A body is parsed when it is first needed, so host code is never read. */
export class Syntax {
  private readonly parsed = new Map<Node, Node>();

  constructor(
    private readonly hints: NameHints,
    private readonly limits: Limits,
  ) {}

  file(tokens: readonly Token[]): Node[] {
    return tokens.length === 0 ? [] : this.parse(tokens, "", "", true).children;
  }

  /** The statements of a function's body. */
  body(node: Node): Node {
    return this.reparse(node, node.tokens, "void f() ", "", (root) => root.children[0]?.get("body"));
  }

  /** Reads again, as a list of arguments, what the grammar took for a type or for the parameters of a function. */
  asArguments(node: Node): Node[] {
    const tokens = node.type === "parameter_list" ? node.tokens.slice(1, -1) : node.tokens;
    if (tokens.length === 0) return [];
    return this.reparse(node, tokens, "int x = f(", ");", (root) =>
      root.children[0]?.get("declarator")?.get("value")?.get("arguments"),
    ).children;
  }

  /** Reads again, as a type, what the grammar took for an expression. */
  asType(node: Node): Node {
    return this.reparse(node, node.tokens, "using X = ", ";", (root) => root.children[0]?.get("type"));
  }

  /** Tokens that stand between the angle brackets of a template's name. */
  templateArguments(tokens: Token[]): Node[] {
    const root = tokens.length > 0 ? this.parse(tokens, "using X = T<", ">;", false) : undefined;
    if (root?.hasError) throw unreadable(root);
    return root?.children[0]?.get("type")?.get("type")?.get("arguments")?.children ?? [];
  }

  private reparse(
    node: Node,
    tokens: Token[],
    prefix: string,
    suffix: string,
    pick: (root: Node) => Node | undefined,
  ): Node {
    if (!this.parsed.has(node)) {
      const root = this.parse(tokens, prefix, suffix, false);
      const picked = root.children.length === 1 ? pick(root) : undefined;
      if (!picked) throw unreadable(root);
      this.parsed.set(node, picked);
    }
    return this.parsed.get(node)!;
  }

  private parse(tokens: readonly Token[], prefix: string, suffix: string, skipsBodies: boolean): Node {
    const words = spellForGrammar(tokens, this.hints, skipsBodies);
    const text = `${prefix}${words.map((word) => word && `${word} `).join("")}${suffix}`;
    const tokenAt = new Int32Array(text.length + 1).fill(tokens.length - 1, prefix.length);
    words.reduce(
      (start, word, index) =>
        word ? (tokenAt.fill(index, start, start + word.length + 1), start + word.length + 1) : start,
      prefix.length,
    );
    let reportsLeft = PROGRESS_REPORTS.base + PROGRESS_REPORTS.perToken * tokens.length;
    const tree = cppParser().parse(text, null, { progressCallback: () => --reportsLeft < 0 });
    if (!tree) {
      cppParser().reset();
      throw new Untranslatable(t("The C++ parser cannot read this code."), spanOf(tokens[0]));
    }
    const cursor = tree.walk();
    const read = (depth: number): Node => {
      const [type, first] = [cursor.nodeType, tokenAt[cursor.startIndex]];
      const node = new Node(
        type,
        cursor.currentFieldName ?? "",
        tokens,
        first,
        Math.max(first, tokenAt[Math.max(0, cursor.endIndex - 1)]),
      );
      if (depth > this.limits.nesting) throw nestingFault(this.limits, node.location);
      node.hasError = type === "ERROR" || cursor.nodeIsMissing;
      if (!cursor.gotoFirstChild()) return node;
      do {
        if (cursor.nodeIsNamed) {
          // A long sum or else-if chain is deep only in the tree, not in the text.
          const isChain =
            type === "else_clause" ||
            cursor.nodeType === "else_clause" ||
            (type === "binary_expression" && cursor.nodeType === type);
          const child = read(depth + (isChain ? 0.2 : 1));
          node.children.push(child);
          node.hasError ||= child.hasError;
        } else if (cursor.nodeIsMissing) node.hasError = true;
        else if (cursor.currentFieldName === "operator") node.operator = tokens[tokenAt[cursor.startIndex]].text;
      } while (cursor.gotoNextSibling());
      cursor.gotoParent();
      return node;
    };
    try {
      return read(0);
    } finally {
      cursor.delete();
      tree.delete();
    }
  }
}

export function unreadable(node: Node): Untranslatable {
  const { source, first, last } = node.firstError;
  const end = source[last].line === source[first].line ? last : first;
  return new Untranslatable(t("The C++ parser cannot read this code."), spanOf(source[first], source[end]));
}
