/** A span of source text. Lines and columns start at 1, and columns count UTF-16 units. */
export interface Location {
  file: string;
  line: number;
  column: number;
  endLine: number;
  endColumn: number;
}

/** A call, index expression or loop in the user's code. Instructions and findings refer to one by its index. */
export interface Site extends Location {
  /** The called name, as written. */
  callee: string;
  /** For a method: the variable or field that it is called on. */
  receiver?: string;
  /** Each argument's variable or field name, or "" where it has none. */
  argumentNames: string[];
  /** The variable or field that receives the result, or "". */
  resultName: string;
  /** The rules that an `ascendc-ignore` comment silences here. */
  ignoredRules: string[];
}

/** Where the user's code is. Instrumented code writes it, and the API reads it. */
export const cursor = {
  /** The index of the site being evaluated. */
  site: 0,
  /** Arithmetic operators evaluated since the last instruction. */
  scalarOperations: 0,
};

export function locationOf({ file, line, column, endLine, endColumn }: Location): Location {
  return { file, line, column, endLine, endColumn };
}
