// Calls the real API with what is known. A call that needs more than that is skipped, and what it could change is lost.
import ts from "typescript";
import { TBuf } from "../../../simulator/api/memory/buffer";
import { GlobalPointer, GlobalTensor } from "../../../simulator/api/memory/global-tensor";
import { LocalTensor } from "../../../simulator/api/memory/local-tensor";
import { TPipe } from "../../../simulator/api/memory/pipe";
import { TQueBind } from "../../../simulator/api/memory/queue";
import { Tensor } from "../../../simulator/api/memory/tensor";
import { describeMissingName, isVendorName } from "../../../simulator/api/missing-names";
import { definedCalls } from "../../../simulator/api/table";
import { Interrupt } from "../../../simulator/machine/interrupts";
import { cursor } from "../../../simulator/machine/sites";
import { DType } from "../../../simulator/numeric/dtype";
import type { Reader } from "../reader";
import { DEAD_END } from "../state/flow";
import type { Scope } from "../state/scope";
import { isObject, isPlain, isUnknown, Synthetic, UNKNOWN, type Fields, type Value } from "../state/values";
import { irreversible, type CoreState } from "./core-state";
import { exportedName, isApiConstant, type ApiFunction } from "./exports";
import { anyGlobalTensor, VagueRegion } from "./stand-ins";

export interface ApiCall {
  callee: { name: string };
  self?: Value;
  args: Value[];
  isNew?: boolean;
}

/** In steps of the interpreter. */
const CALL_COST = 8;
const MAX_ARGUMENT_DEPTH = 6;

/** Functions that leave a mode behind for later calls, such as the vector mask. */
const SETS_MODE = /^(Set(?!Flag)|Reset|Enable|Disable|set_(?!flag))/;

export class ApiCaller {
  /** Absent outside a kernel. */
  state: CoreState | undefined;
  /** Host code, such as a search for a tiling, can be slow, and tells us nothing about the kernel. */
  skipsObjects = false;

  constructor(private readonly reader: Reader) {}

  index(tensor: Tensor, index: Value, node: ts.Node, scope: Scope): Value {
    const callee = tensor instanceof GlobalPointer ? tensor.GetValue : tensor.advanced;
    return this.call({ callee, self: tensor, args: [index] }, node, scope);
  }

  /** A misspelt name is left to TypeScript, since it may be half typed. */
  reportMissing(name: string, node: ts.Node, scope: Scope): Value {
    if (!isVendorName(name)) return UNKNOWN;
    const { rule, message } = describeMissingName(name);
    const isCallee =
      (ts.isCallExpression(node.parent) || ts.isNewExpression(node.parent)) && node.parent.expression === node;
    this.reader.log.report(rule, this.reader.siteOf(isCallee ? node.parent : node, scope), message, { cause: name });
    return UNKNOWN;
  }

  call(given: ApiCall, node: ts.Node, scope: Scope): Value {
    const { reader } = this;
    reader.spend(CALL_COST);
    cursor.site = reader.siteOf(node, scope);
    const name = exportedName(given.callee);
    const self = isPlain(given.self) || given.self instanceof Synthetic ? undefined : this.usable(given.self);
    // The memory classes refuse a number where they need anything else, so there "unknown" may pass as NaN.
    const takesNaN = isMemoryObject(self) || (given.isNew && /^(TQue|TQueBind|LocalTensor)$/.test(name));
    const args = given.args.map((value) => (value === UNKNOWN && takesNaN ? NaN : this.usable(value)));
    const call = { callee: given.callee, self, args, isNew: given.isNew };
    return reader.log.visit(cursor.site, () => {
      if (self instanceof TQueBind && this.state) return this.queueCall(call, name, self, this.state);
      return this.canMake(call, name) ? this.make(call, name) : this.skip(call, name);
    });
  }

  private usable(value: Value): Value {
    return value instanceof GlobalTensor && this.reader.heap.isLost(value) ? anyGlobalTensor(value.dtype) : value;
  }

  private queueCall(call: ApiCall, name: string, queue: TQueBind, state: CoreState): Value {
    const { heap, history, flow } = this.reader;
    const cell = state.queue(queue);
    cell.mayBeFreed ||= name === "FreeTensor";
    if (name === "AllocTensor" && queue.buffers.length > 0 && !flow.isDoubtful) {
      cell.unfreed ??= { site: cursor.site, buffer: queue.buffers[0] };
    }
    const isVague = (value: Value): boolean =>
      isUnknown(value) || (value instanceof Tensor && (value.region instanceof VagueRegion || heap.isLost(value)));
    const mayHaveBuffers = queue.buffers.length === 0 && state.hasLostMemory;
    if (!cell.isForgotten && (mayHaveBuffers || call.args.some(isVague))) cell.forget();
    if (cell.isForgotten) return cell.answer(name, call.args);
    history.note(cell);
    return this.make(call, name);
  }

  private canMake({ self, args, isNew }: ApiCall, name: string): boolean {
    if (this.skipsObjects && (isNew || self || args.some((value) => isObject(value) && !(value instanceof DType)))) {
      return false;
    }
    const dependsOnModes = !self && args.some(isPlain) && definedCalls().get(name)?.group !== "Copy";
    if (this.state?.hasLostModes && dependsOnModes) return false;
    if (self instanceof TBuf && !self.region && this.state?.hasLostMemory) return false;
    // A lost pipe still sizes a lost queue's buffers.
    if (self instanceof TPipe) return args.every((value) => isMemoryObject(value) || this.isKnown(value, 0));
    return this.isKnown(self, 0) && args.every((value) => this.isKnown(value, 0));
  }

  private isKnown(value: Value, depth: number): boolean {
    if (!isObject(value)) return value !== UNKNOWN;
    const { heap } = this.reader;
    if (value instanceof Synthetic || heap.isLost(value) || heap.open.has(value)) return false;
    if (!isPlain(value) || isApiConstant(value)) return true;
    const fields = Object.values(value);
    this.reader.spend(fields.length >> 2);
    return depth < MAX_ARGUMENT_DEPTH && fields.every((field) => this.isKnown(field, depth + 1));
  }

  private make(call: ApiCall, name: string): Value {
    const { heap, log } = this.reader;
    const { callee, self, args, isNew } = call;
    const watched = this.prepare(call, name);
    const run = (): Value =>
      isNew ? Reflect.construct(callee as ApiFunction, args) : Reflect.apply(callee as ApiFunction, self, args);
    const reported = log.length;
    try {
      return this.trust(watched.length > 0 ? heap.watch(watched, run) : run(), call);
    } catch (thrown) {
      if (this.state) this.state.core.interrupt = undefined;
      if (thrown instanceof Interrupt && (thrown.reason === "exit" || log.confirms(reported))) throw DEAD_END;
      // Most likely the call met a NaN where it needs more than a number. If not, the dry run will say what is wrong.
      log.truncate(reported);
      return this.skip(call, name);
    }
  }

  /** Records the state that the call may change, and gives the objects whose own fields hold all of theirs. */
  private prepare({ self, args, isNew }: ApiCall, name: string): Fields[] {
    const { heap, history, flow } = this.reader;
    const { state } = this;
    const watched: Fields[] = [];
    let mayReserve = isNew || name === "Alloc";
    for (const value of [self, ...args]) {
      if (!isObject(value) || value instanceof DType || isApiConstant(value)) continue;
      if (value instanceof Tensor) {
        if (value === self ? name.startsWith("Set") : self instanceof TQueBind) watched.push(value);
      } else if (value instanceof TQueBind) {
        if (!state || value === self) continue;
        history.note(state.queue(value));
        if (name === "InitBuffer") state.queue(value).restart();
      } else if (value instanceof TBuf || value instanceof TPipe || isPlain(value) || isFlat(value)) {
        watched.push(value);
        mayReserve ||= value instanceof TPipe;
      } else {
        history.note(irreversible(() => heap.lose(value)));
        mayReserve = true;
      }
    }
    if (!state) return watched;
    if (mayReserve) state.willReserve(self instanceof TPipe ? self : undefined);
    if (self instanceof TPipe && /^(Reset|Init|Destroy)$/.test(name)) state.willReset(flow.uncertainty === 0);
    if (!self && changesMode(name, state)) history.note(irreversible(() => state.loseModes()));
    return watched;
  }

  /** A number or a truth that was worked out from an unknown number is unknown too. */
  private trust(result: Value, { self, args, isNew }: ApiCall): Value {
    if (isObject(result)) return isNew || isPlain(result) || result instanceof Tensor ? this.adopt(result) : result;
    const isVague = args.some(isUnknown) || (isObject(self) && !isMemoryObject(self) && !isFlat(self));
    if (!isVague || result === undefined) return result;
    return typeof result === "number" || typeof result === "bigint" ? NaN : UNKNOWN;
  }

  private adopt(object: Fields): Fields {
    return isApiConstant(object) ? object : this.reader.heap.adopt(object);
  }

  private skip({ self, args }: ApiCall, name: string): Value {
    const { heap } = this.reader;
    const { state } = this;
    // Only a host call that makes a tiling fills a plain object.
    const group = self ? "Host" : (definedCalls().get(name)?.group ?? "Host");
    const onlyReads = this.skipsObjects || isMemoryObject(self) || group !== "Host";
    for (const value of [self, ...args]) {
      if (value instanceof Tensor) {
        if (value instanceof LocalTensor && value.region) value.region.lastUse = cursor.site;
        if (value === self ? /^Set(?!Value)/.test(name) : !value.region) heap.lose(value);
      } else if (value instanceof TPipe) state?.blurMemory();
      else if (!(onlyReads && isPlain(value))) heap.escape(value);
    }
    if (!self && state && changesMode(name, state)) state.loseModes();
    return UNKNOWN;
  }
}

/** Once a mask has been set, any vector call may reset it. */
function changesMode(name: string, state: CoreState): boolean {
  if (SETS_MODE.test(name)) {
    state.hasSetMask ||= /mask/i.test(name);
    return true;
  }
  return state.hasSetMask && /^(Vector|Library)$/.test(definedCalls().get(name)?.group ?? "");
}

function isMemoryObject(value: Value): boolean {
  return value instanceof Tensor || value instanceof TQueBind || value instanceof TBuf || value instanceof TPipe;
}

/** An object with nothing but numbers, such as a tiling. */
function isFlat(object: Fields): boolean {
  const fields = Object.values(object);
  return fields.length > 0 && fields.every((field) => typeof field === "number");
}
