// Reads the public API's signatures and doc comments from the source, so that help text is written once.
import { join } from "node:path";
import ts from "typescript";
import type { ApiEntry } from "../server/runner/api-reference";
import { ROOT } from "./support/paths";

const ENTRY = join(ROOT, "simulator", "ascendc.ts");
const FORMAT = ts.TypeFormatFlags.NoTruncation | ts.TypeFormatFlags.UseAliasDefinedOutsideCurrentScope;

export function readApiReference(): ApiEntry[] {
  const options = {
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.Preserve,
    strict: true,
    lib: ["lib.es2023.d.ts"],
    types: [],
  };
  const program = ts.createProgram([ENTRY], options);
  const checker = program.getTypeChecker();
  const exports = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(ENTRY)!)!);
  return exports.flatMap((exported) => describe(checker, exported)).sort((a, b) => (a.name < b.name ? -1 : 1));
}

function describe(checker: ts.TypeChecker, exported: ts.Symbol): ApiEntry[] {
  const { name } = exported;
  const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
  const area = /simulator\/(?:api\/)?(\w+)\//.exec(symbol.declarations![0].getSourceFile().fileName)![1];
  const entry = (kind: ApiEntry["kind"], signatures: string[], entryName = name, source = symbol): ApiEntry => ({
    ...{ name: entryName, kind, area, signatures },
    help: helpOf(checker, source),
  });
  const signaturesOf = (label: string, list: readonly ts.Signature[]): string[] =>
    list
      .filter(({ declaration }) => !declaration || !isInternal(declaration))
      .map((signature) => label + checker.signatureToString(signature, undefined, FORMAT));
  const declared = checker.getDeclaredTypeOfSymbol(symbol);
  const type = checker.getTypeOfSymbol(symbol);
  if (symbol.flags & ts.SymbolFlags.Enum) return [entry("enum", [...symbol.exports!.keys()].map(String))];
  if (symbol.flags & ts.SymbolFlags.Class) {
    const members = publicMembers(declared);
    const methods = members.filter((member) => member.flags & ts.SymbolFlags.Method);
    const fields = members.filter((member) => !methods.includes(member)).map((field) => fieldOf(checker, field));
    return [
      entry("class", [...signaturesOf(`new ${name}`, type.getConstructSignatures()), ...fields]),
      ...methods.map((method) =>
        entry(
          "method",
          signaturesOf(method.name, checker.getTypeOfSymbol(method).getCallSignatures()),
          `${name}.${method.name}`,
          method,
        ),
      ),
    ];
  }
  if (!(symbol.flags & ts.SymbolFlags.Value)) {
    const isStruct = declared.flags & ts.TypeFlags.Object && !(declared.symbol?.flags & ts.SymbolFlags.Class);
    return [entry("type", isStruct ? publicMembers(declared).map((field) => fieldOf(checker, field)) : [])];
  }
  const calls = signaturesOf(name, type.getCallSignatures());
  return [
    calls.length > 0
      ? entry("function", calls)
      : entry("constant", [`${name}: ${checker.typeToString(type, undefined, FORMAT)}`]),
  ];
}

function isInternal(node: ts.Node): boolean {
  const comments = ts.getLeadingCommentRanges(node.getSourceFile().text, node.pos) ?? [];
  return comments.some(({ pos, end }) => node.getSourceFile().text.slice(pos, end).includes("@internal"));
}

function publicMembers(type: ts.Type): ts.Symbol[] {
  return type.getProperties().filter(({ name, declarations: [declaration] = [] }) => {
    const isHidden =
      declaration &&
      (isInternal(declaration) ||
        ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.NonPublicAccessibilityModifier);
    return !isHidden && !name.startsWith("__") && !name.startsWith("#");
  });
}

function fieldOf(checker: ts.TypeChecker, field: ts.Symbol): string {
  const isOptional = field.flags & ts.SymbolFlags.Optional;
  const type = checker.typeToString(checker.getTypeOfSymbol(field), undefined, FORMAT);
  return isOptional ? `${field.name}?: ${type.replace(/ \| undefined$/, "")}` : `${field.name}: ${type}`;
}

/** Of the first overload. */
function helpOf(checker: ts.TypeChecker, symbol: ts.Symbol): string {
  const paragraphs = symbol.getDocumentationComment(checker)[0]?.text ?? "";
  return paragraphs
    .replace(/\r/g, "")
    .replace(/\n(?![-\n])/g, " ")
    .trim();
}
