// Each mutant is an example with one synchronising call removed, or one size or offset shifted.
import ts from "typescript";

export interface Mutant {
  kind: "removal" | "shift";
  /** Such as "line 12: without q.EnQue(x)". */
  title: string;
  source: string;
  /** The function declaration that holds the change, if there is one. */
  within?: string;
}

const REMOVED =
  /^(SetFlag|WaitFlag|PipeBarrier|SyncAll|CrossCore(Set|Wait)Flag|IBSet|IBWait|DataCacheCleanAndInvalid|EnQue|FreeTensor)$/;
/** Calls that take a count as their last argument, or lengths in a struct. */
const SIZED =
  /^(DataCopy|DataCopyPad|Duplicate|Cast|Adds?|Sub|Muls?|Div|Maxs?|Mins?|Exp|Ln|Sqrt|Abs|Relu|LeakyRelu|Reduce(Sum|Max|Min)|Sin|LoadData|Mmad|Fixpipe)$/;
const LENGTH_FIELD = /^(blockCount|blockLen|repeatTimes?|nValue|dValue|[mnk]|[mn]Size)$/;
/** Whole 32 B blocks of most types, so that a shift is not caught by its alignment alone. */
const STEP = 16;

/** An import may come last, and there it moves no line. */
const EPILOGUE = `\nimport { LocalTensor as MutantTensor } from "ascendc";\n`;

export function mutantsOf(source: string): Mutant[] {
  const file = ts.createSourceFile("example.ts", source, ts.ScriptTarget.Latest, true);
  const mutants: Mutant[] = [];
  const replace = (kind: Mutant["kind"], node: ts.Node, text: string) => {
    const line = file.getLineAndCharacterOfPosition(node.getStart()).line + 1;
    const title = `line ${line}: ${kind === "removal" ? `without ${node.getText()}` : text}`;
    const within = ts.findAncestor(node, ts.isFunctionDeclaration)?.name?.text;
    mutants.push({
      kind,
      title,
      within,
      source: source.slice(0, node.getStart()) + text + source.slice(node.end) + EPILOGUE,
    });
  };
  const shift = (node: ts.Node, ...amounts: number[]) => {
    for (const amount of amounts) replace("shift", node, `(${node.getText()}) + ${amount}`);
  };
  const shiftArguments = (name: string, args: readonly ts.Expression[]) => {
    const last = args[args.length - 1];
    if (name === "InitBuffer") shift(last, -32);
    if (name === "add") shift(last, STEP);
    if (/^[A-Z]/.test(name)) args.filter(ts.isElementAccessExpression).forEach((offset) => shiftOffset(offset));
    if (/^Set(SingleShape|Tail)$/.test(name)) for (const extent of args) shift(extent, STEP, -STEP);
    if (!SIZED.test(name)) return;
    const struct = args.find(ts.isObjectLiteralExpression);
    if (!struct && args.length <= 4 && !/params|pad/i.test(last.getText())) shift(last, STEP, -STEP);
    for (const field of struct?.properties ?? []) {
      if (!LENGTH_FIELD.test(field.name?.getText() ?? "")) continue;
      const value = ts.isPropertyAssignment(field) ? field.initializer : field;
      const step = /^(blockCount|blockLen|repeat)/.test(field.name!.getText()) && name !== "DataCopyPad" ? 1 : STEP;
      for (const amount of [step, -step])
        replace("shift", field, `${field.name!.getText()}: (${value.getText()}) + ${amount}`);
    }
  };
  const shiftOffset = ({ argumentExpression }: ts.ElementAccessExpression) => shift(argumentExpression, STEP);
  const visit = (node: ts.Node) => {
    if (ts.isCallExpression(node)) {
      const callee = node.expression;
      const name = ts.isPropertyAccessExpression(callee) ? callee.name.text : callee.getText();
      if (REMOVED.test(name)) replace("removal", node, "void 0");
      else if (name === "DeQue") replace("removal", node, withoutDeQue(node));
      else if (node.arguments.length > 0) shiftArguments(name, node.arguments);
    }
    ts.forEachChild(node, visit);
  };
  visit(file);
  return mutants;
}

/** The code goes on with the tensor that it enqueued, as a kernel that forgets DeQue does. */
function withoutDeQue({ expression, arguments: args }: ts.CallExpression) {
  const queue = (expression as ts.PropertyAccessExpression).expression.getText();
  const dtype = args[args.length - 1].getText();
  return `new MutantTensor(${dtype}).bind(${queue}.queued.at(-1).region, ${queue}.position)`;
}
