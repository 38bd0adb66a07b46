// What the translator knows of "ascendc": its exports, the table of calls and structs, and their TypeScript signatures.
import { definedCalls, type Call } from "../../simulator/api/table";
import * as ascendc from "../../simulator/ascendc";
import FILE from "./signatures.json";

/** Types are written as shapes, such as "number|null", "enum:RoundMode" or "class:LocalTensor:$T". */
export interface SignatureFile {
  /** The overloads of each function, constructor and "Class.Method", as "name shape; other? shape -> shape". */
  calls: Record<string, string[]>;
  values: Record<string, string>;
  types: Record<string, string>;
  /** Of each class and interface. */
  fields: Record<string, Record<string, string>>;
  bases: Record<string, string>;
}

export interface Shape {
  kind: string;
  name: string;
  /** A tensor's element type: a name, "$" and a type variable, or "*". */
  element?: string;
}

export interface ApiParameter {
  name: string;
  isOptional: boolean;
  isRest: boolean;
  shapes: Shape[];
}

export interface Overload {
  parameters: ApiParameter[];
  result: Shape;
}

const signatures = FILE as SignatureFile;

function own<Value>(record: Readonly<Record<string, Value>>, key: string): Value | undefined {
  return Object.hasOwn(record, key) ? record[key] : undefined;
}

function parseShapes(text: string): Shape[] {
  return text.split("|").map((part) => {
    const [kind, name = "", ...rest] = part.split(":");
    return kind === "array" ? { kind, name: [name, ...rest].join(":") } : { kind, name, element: rest[0] };
  });
}

export function elementShape(array: Shape): Shape {
  return parseShapes(array.name)[0];
}

const overloads = new Map<string, Overload[]>();

export function overloadsOf(name: string): Overload[] | undefined {
  const texts = own(signatures.calls, name);
  if (!texts || overloads.has(name)) return overloads.get(name);
  const parsed = texts.map((text) => {
    const [list, result] = text.split(" -> ");
    const parameters = (list ? list.split("; ") : []).map((parameter) => {
      const [, name, mark, shapes] = /^([^ ?.]+)(\S*) (.*)$/.exec(parameter)!;
      return { name, isOptional: mark !== "", isRest: mark === "...", shapes: parseShapes(shapes) };
    });
    return { parameters, result: parseShapes(result)[0] };
  });
  overloads.set(name, parsed);
  return parsed;
}

export function typeShape(name: string): Shape | undefined {
  const text = own(signatures.types, name);
  return text === undefined ? undefined : parseShapes(text)[0];
}

export function valueShape(name: string): Shape | undefined {
  const text = own(signatures.values, name);
  return text === undefined ? undefined : parseShapes(text)[0];
}

export function fieldShapes(owner: string): Map<string, Shape[]> {
  return new Map(Object.entries(own(signatures.fields, owner) ?? {}).map(([name, text]) => [name, parseShapes(text)]));
}

/** A class of the API, then its bases. */
export function lineage(name: string): string[] {
  const base = own(signatures.bases, name);
  return base ? [name, ...lineage(base)] : [name];
}

export function exportedValue(name: string): unknown {
  return own<unknown>(ascendc, name);
}

/** Whether C++ code can mean this export by its name. */
export function isApiName(name: string): boolean {
  return !!(overloadsOf(name) ?? typeShape(name) ?? valueShape(name)) && !definedCalls().get(name)?.isOurs;
}

export function apiTypeNames(): string[] {
  return Object.keys(signatures.types);
}

/** The table's entry for a function, or for a method of `owner`. */
export function tableEntry(name: string, owner?: string): Call | undefined {
  const calls = definedCalls();
  const entry = owner
    ? lineage(owner)
        .map((each) => calls.get(`${each}.${name}`))
        .find(Boolean)
    : calls.get(name);
  return entry?.renamedTo && !entry.template ? (calls.get(entry.renamedTo) ?? entry) : entry;
}
