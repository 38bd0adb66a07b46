import ts from "typescript";
import type { Location } from "../../simulator/machine/sites";
import { nameIn, type ScriptEditor, type SiteNode } from "./script-editor";

/** `const tensor = queue.AllocTensor(…)`, or the same with DeQue. */
interface Holder {
  tensor: string;
  queue: ts.Expression;
  statement: ts.Statement;
  block: ts.Block;
}

/** Frees the tensor in the block that holds it last, which after a DeQue is not the AllocTensor's, and gives its name. */
export function freeTensor(
  editor: ScriptEditor,
  allocation: SiteNode,
  lastUse: Location | undefined,
): string | undefined {
  if (!ts.isPropertyAccessExpression(allocation.expression)) return undefined;
  const queueName = nameIn(allocation.expression.expression);
  const holders = editor
    .nodes(ts.isVariableDeclaration)
    .flatMap((declaration) => holderOf(declaration) ?? [])
    .filter(({ queue }) => nameIn(queue) === queueName);
  const used = lastUse ? editor.offsetOf(lastUse) : -1;
  const around = holders.findLast(({ statement, block }) => statement.pos <= used && used < block.end);
  // If the last use is in a helper, the holder is certain only where the queue has a single route.
  const holder = around ?? (holders.length <= 2 ? holders.at(-1) : undefined);
  if (!holder) return undefined;
  const { tensor, queue, block } = holder;
  const last = block.statements.findLast(
    (statement) =>
      (statement.pos <= used && used < statement.end) ||
      editor.nodes(ts.isIdentifier, statement).some(({ text }) => text === tensor),
  )!;
  if (ts.isReturnStatement(last) || (/\.EnQue\(/.test(last.getText()) && last.getText().includes(`(${tensor})`)))
    return undefined;
  editor.insertAfter(last, `${queue.getText()}.FreeTensor(${tensor});`);
  return tensor;
}

function holderOf({ name, initializer, parent }: ts.VariableDeclaration): Holder | undefined {
  const callee = initializer && ts.isCallExpression(initializer) ? initializer.expression : undefined;
  if (!callee || !ts.isPropertyAccessExpression(callee) || !/^(AllocTensor|DeQue)$/.test(callee.name.text))
    return undefined;
  const statement = parent.parent;
  if (!ts.isIdentifier(name) || !ts.isVariableStatement(statement) || !ts.isBlock(statement.parent)) return undefined;
  return { tensor: name.text, queue: callee.expression, statement, block: statement.parent };
}
