// Distils the TypeScript signatures of "ascendc" into signatures.json, so that translating needs no type checker.
// After changing a signature, run: npx tsx bridge/api/read-signatures.ts
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import type { SignatureFile } from "./signatures";

const ENTRY = join(__dirname, "..", "..", "simulator", "ascendc.ts");
const OPTIONS: ts.CompilerOptions = {
  strict: true,
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.Preserve,
  lib: ["lib.es2023.d.ts"],
  types: [],
};

export function readSignatures(): SignatureFile {
  const program = ts.createProgram([ENTRY], OPTIONS);
  const checker = program.getTypeChecker();
  const file: SignatureFile = { calls: {}, values: {}, types: {}, fields: {}, bases: {} };
  const { TypeFlags, SymbolFlags } = ts;

  const element = (type: ts.Type): string => {
    if (type.flags & TypeFlags.TypeParameter) return `$${type.symbol.name}`;
    const [name] = type.isUnion() ? [] : checker.getTypeArguments(type as ts.TypeReference);
    return name?.isStringLiteral() ? name.value : "*";
  };

  const isDType = (type: ts.Type): boolean => {
    const base = checker.getBaseConstraintOfType(type) ?? type;
    return (base.isUnion() ? base.types[0] : base).symbol?.name === "DType";
  };

  function shape(type: ts.Type): string {
    if (type.isUnion()) return [...new Set(type.types.map(shape))].filter((part) => part !== "void").join("|");
    if (type.flags & TypeFlags.EnumLike) return `enum:${checker.getBaseTypeOfLiteralType(type).symbol.name}`;
    if (type.flags & (TypeFlags.NumberLike | TypeFlags.BigIntLike | TypeFlags.Conditional)) return "number";
    if (type.flags & TypeFlags.BooleanLike) return "boolean";
    if (type.flags & TypeFlags.StringLike) return "string";
    if (type.flags & (TypeFlags.VoidLike | TypeFlags.Never)) return "void";
    if (type.flags & TypeFlags.Null) return "null";
    if (isDType(type)) return `dtype:${element(type)}`;
    const constraint = type.isTypeParameter() ? checker.getBaseConstraintOfType(type) : undefined;
    if (constraint && constraint !== type) return shape(constraint);
    if (!(type.flags & (TypeFlags.Object | TypeFlags.Intersection))) return "any";
    if (checker.isArrayLikeType(type)) return `array:${shape(type.getNumberIndexType()!).split("|")[0]}`;
    if (type.getCallSignatures().length + type.getConstructSignatures().length > 0) return "function";
    if (type.symbol?.flags & SymbolFlags.Class) {
      describeClass(type.symbol);
      const [first] = checker.getTypeArguments(type as ts.TypeReference);
      return `class:${type.symbol.name}${first && isDType(first) ? `:${element(first)}` : ""}`;
    }
    const isWrapper = /^(Required|Readonly|Partial)$/.test(type.aliasSymbol?.name ?? "");
    if (isWrapper) return shape(type.aliasTypeArguments![0]);
    const members = publicMembers(type);
    const given = type.symbol?.flags & SymbolFlags.Interface ? type.symbol.name : type.aliasSymbol?.name;
    const name = given && !/^(Omit|Pick|Record)$/.test(given) ? given : anonymousName(type, members);
    if (!file.fields[name]) describeMembers(name, members);
    return `struct:${name}`;
  }

  const anonymousNames = new Map<string, string>();

  /** Its fields' names, and a mark for each other type that has had those. */
  function anonymousName(type: ts.Type, members: ts.Symbol[]): string {
    const spelling = checker.typeToString(type, undefined, ts.TypeFormatFlags.NoTruncation);
    let name = `{${members.map((member) => member.name).join(",")}}`;
    while ((anonymousNames.get(name) ?? spelling) !== spelling) name += "'";
    anonymousNames.set(name, spelling);
    return name;
  }

  function publicMembers(type: ts.Type): ts.Symbol[] {
    return type.getProperties().filter((member) => {
      const flags = member.valueDeclaration ? ts.getCombinedModifierFlags(member.valueDeclaration) : 0;
      const isHidden = flags & ts.ModifierFlags.NonPublicAccessibilityModifier || member.name.startsWith("__@");
      return !isHidden && !member.getJsDocTags().some(({ name }) => name === "internal");
    });
  }

  function describeMembers(owner: string, members: ts.Symbol[]): void {
    const fields: Record<string, string> = (file.fields[owner] = {});
    for (const member of members) {
      const type = checker.getTypeOfSymbol(member);
      if (member.flags & SymbolFlags.Method)
        file.calls[`${owner}.${member.name}`] = type.getCallSignatures().flatMap(overloads);
      else fields[member.name] = shape(type);
    }
  }

  function describeClass(symbol: ts.Symbol): void {
    if (file.fields[symbol.name]) return;
    const type = checker.getDeclaredTypeOfSymbol(symbol);
    describeMembers(symbol.name, publicMembers(type));
    const [base] = type.getBaseTypes() ?? [];
    if (!base) return;
    file.bases[symbol.name] = base.symbol.name;
    describeClass(base.symbol);
  }

  /** A rest parameter that is a union of tuples stands for several overloads. */
  function tails(type: ts.Type): string[][] {
    return (type.isUnion() ? type.types : [type]).map((tuple) => {
      const { elementFlags, labeledElementDeclarations } = (tuple as ts.TupleTypeReference).target;
      return checker.getTypeArguments(tuple as ts.TypeReference).map((part, index) => {
        const mark = elementFlags[index] & ts.ElementFlags.Optional ? "?" : "";
        return `${labeledElementDeclarations?.[index]?.name.getText() ?? "argument"}${mark} ${shape(part)}`;
      });
    });
  }

  function overloads(given: ts.Signature): string[] {
    const parameters = given.parameters.map((parameter) => {
      const declaration = parameter.valueDeclaration as ts.ParameterDeclaration | undefined;
      const mark = declaration?.dotDotDotToken
        ? "..."
        : declaration?.questionToken || declaration?.initializer
          ? "?"
          : "";
      return `${parameter.name}${mark} ${shape(checker.getTypeOfSymbol(parameter))}`;
    });
    const rest = parameters.at(-1)?.includes("... ") ? checker.getTypeOfSymbol(given.parameters.at(-1)!) : undefined;
    const isTuples = rest && (rest.isUnion() ? rest.types : [rest]).every((type) => checker.isTupleType(type));
    const lists = isTuples ? tails(rest).map((tail) => [...parameters.slice(0, -1), ...tail]) : [parameters];
    return lists.map((list) => `${list.join("; ")} -> ${shape(given.getReturnType())}`);
  }

  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(ENTRY)!)!);
  for (const alias of exported.toSorted((a, b) => (a.name < b.name ? -1 : 1))) {
    const symbol = alias.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(alias) : alias;
    // Launches and the helpers of translated code have no counterpart in C++.
    if (/\/simulator\/(launch|api\/cpp)\//.test(symbol.declarations![0].getSourceFile().fileName)) continue;
    if (symbol.flags & SymbolFlags.Type) {
      const isGeneric = symbol.declarations!.some(
        (declaration) =>
          ts.isInterfaceDeclaration(declaration) && declaration.typeParameters?.some((parameter) => !parameter.default),
      );
      file.types[alias.name] = `${shape(checker.getDeclaredTypeOfSymbol(symbol))}${isGeneric ? ":*" : ""}`;
    }
    if (!(symbol.flags & SymbolFlags.Value) || symbol.flags & SymbolFlags.Enum) continue;
    const type = checker.getTypeOfSymbol(symbol);
    const signatures = [...type.getCallSignatures(), ...type.getConstructSignatures()];
    if (signatures.length > 0) file.calls[alias.name] = signatures.flatMap(overloads);
    else file.values[alias.name] = shape(type);
  }
  return file;
}

if (require.main === module) {
  writeFileSync(join(__dirname, "signatures.json"), `${JSON.stringify(readSignatures(), null, 2)}\n`);
}
