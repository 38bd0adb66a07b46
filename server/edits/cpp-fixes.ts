// Turns a finding's hints into changes to real Ascend C.
import type { Location } from "../../simulator/machine/sites";
import type { Finding, FixHint } from "../../simulator/rules/findings";
import { CppEditor, type CppCall, type Run } from "./cpp-editor";
import { freeEventId, titleOf, type QuickFix } from "./remedies";

/** `text` is that of the C++ file in which the finding lies. The best fix comes first. */
export function cppQuickFixes(finding: Finding, text: string): QuickFix[] {
  return (finding.fixes ?? []).flatMap((hint) => {
    const editor = new CppEditor(text);
    const call = editor.callAt(finding);
    const title = call && applyHint(editor, call, hint, finding.file);
    return title ? [{ title, replacements: editor.replacements }] : [];
  });
}

/** Gives the fix's title, or false if it does not fit the code. */
function applyHint(editor: CppEditor, call: CppCall, hint: FixHint, file: string): string | false {
  switch (hint.kind) {
    case "insertFlagPair": {
      const rest = `<${editor.api("HardEvent")}::${hint.event}>(EVENT_ID${freeEventId(editor.text, hint.event)});`;
      return editor.precede(call, [editor.api("SetFlag") + rest, editor.api("WaitFlag") + rest]) && titleOf(hint);
    }
    case "insertBarrier":
      return editor.precede(call, [`${editor.api("PipeBarrier")}<${hint.pipe}>();`]) && titleOf(hint);
    case "freeTensor": {
      const tensor = hint.lastUse.file === file && freeTensor(editor, call, hint.lastUse);
      return tensor && titleOf(hint, tensor);
    }
    case "roundUp":
      return call.args.length === 3 && roundUp(editor, call.args[hint.argument], hint.multiple) && titleOf(hint);
    case "useDataCopyPad":
      return call.args.length === 3 && useDataCopyPad(editor, call, hint.dtype, hint.toGlobal) && titleOf(hint);
    case "truncate":
      return false;
  }
}

/** A macro may stand for a sum, so only a literal or a name in lower case goes without brackets. */
function asFactor(editor: CppEditor, run: Run): string {
  const text = editor.textOf(run);
  return /^(\d+|(this->)?[a-z][\w.]*)$/.test(text) ? text : `(${text})`;
}

function roundUp(editor: CppEditor, count: Run, multiple: number): true {
  const text = editor.textOf(count);
  const rounded = /^[1-9]\d*$/.test(text)
    ? String(Math.ceil(Number(text) / multiple) * multiple)
    : `(${asFactor(editor, count)} + ${multiple - 1}) / ${multiple} * ${multiple}`;
  editor.replace(count, rounded);
  return true;
}

function useDataCopyPad(editor: CppEditor, { name, args }: CppCall, dtype: string, toGlobal: boolean): boolean {
  const type =
    elementType(editor, args[toGlobal ? 1 : 0]) ?? (/\btemplate\b|DTYPE_/.test(editor.text) ? undefined : dtype);
  if (!type || editor.word(name) !== "DataCopy") return false;
  const bytes = `static_cast<uint32_t>(${asFactor(editor, args[2])} * sizeof(${type}))`;
  const padding = toGlobal ? "" : `, ${editor.api("DataCopyPadExtParams")}<${type}>{false, 0, 0, 0}`;
  editor.replace({ first: name, last: name }, "DataCopyPad");
  editor.replace(args[2], `${editor.api("DataCopyExtParams")}{1, ${bytes}, 0, 0, 0}${padding}`);
  return true;
}

/** As the nearest declaration spells it, so that a template stays right for every type. */
function elementType(editor: CppEditor, { first }: Run): string | undefined {
  const before = editor.textOf({ first: 0, last: first });
  const tensor = editor.word(first).replace(/\W/g, "");
  const declarations = new RegExp(`LocalTensor<(\\w+)>[\\s&]*${tensor}\\b|\\b${tensor}\\s*=[^;<]*<(\\w+)>\\s*\\(`, "g");
  const nearest = [...before.matchAll(declarations)].at(-1);
  return nearest?.[1] ?? nearest?.[2];
}

const HOLDER = /^[^=(){}]*\b(\w+)\s*=\s*([\w.>-]+?(?:\[[^\]]*\])?)\s*(\.|->)\s*(?:template\s+)?(?:AllocTensor|DeQue)\b/;

/** Frees the tensor in the block that holds it last, and gives its name. */
function freeTensor(editor: CppEditor, allocation: CppCall, lastUse: Location): string | false {
  const queueName = /(\w+)(\[[^\]]*\])?\s*(\.|->)\s*(template\s+)?AllocTensor/.exec(editor.textOf(allocation))?.[1];
  const used = editor.tokenAt(lastUse);
  let statements = editor.statementsAround(used);
  for (; queueName && statements.length > 0; statements = editor.statementsAround(statements[0].first - 1)) {
    const holders = statements.filter(({ first }) => first <= used).map((run) => HOLDER.exec(editor.textOf(run)));
    const holder = holders.findLast((match) => match?.[2].split(/\W+/).includes(queueName));
    if (!holder) continue;
    const [, tensor, queue, access] = holder;
    const mentions = ({ first, last }: Run): boolean =>
      (first <= used && used <= last) || editor.tokens.slice(first, last).some(({ text }) => text === tensor);
    const last = statements.findLast(mentions)!;
    if (new RegExp(`^return\\b|\\bEnQue\\b[^;]*\\b${tensor}\\b`).test(editor.textOf(last))) return false;
    editor.insertAfter(last, `${queue}${access}FreeTensor(${tensor});`);
    return tensor;
  }
  return false;
}
