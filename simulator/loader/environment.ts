// What kernel code can reach. This guards against accidents; Workspace Trust is the security boundary.
import { format } from "node:util";
import { describeMissingName } from "../api/missing-names";
import { printText } from "../api/system/print";
import * as ascendc from "../ascendc";
import { SourceFault } from "./compiled-module";

const HIDDEN_GLOBALS: readonly string[] = [
  ...["process", "global", "globalThis", "module", "Buffer", "fetch", "WebSocket", "WebAssembly", "performance"],
  ...["setTimeout", "setInterval", "setImmediate", "queueMicrotask", "crypto", "navigator", "Atomics"],
];

interface Environment {
  api: object;
  globals: Record<string, unknown>;
}

let shared: Environment | undefined;

export function environment(): Environment {
  return (shared ??= { api: createApi(), globals: createGlobals() });
}

/** The exports as plain properties, in front of a prototype that explains any name they lack. */
function createApi(): object {
  const explainer = new Proxy(
    {},
    {
      get: (_target, name) => {
        if (typeof name !== "string" || name === "then") return undefined;
        const { message, rule } = describeMissingName(name);
        throw new SourceFault(message, undefined, rule);
      },
    },
  );
  return Object.freeze(Object.setPrototypeOf({ ...ascendc, __esModule: true }, explainer));
}

function createGlobals(): Record<string, unknown> {
  const log = (...values: unknown[]): void => printText(() => `${format(...values)}\n`);
  const console = Object.freeze({ log, info: log, warn: log, error: log, debug: log });
  return { ...Object.fromEntries(HIDDEN_GLOBALS.map((name) => [name, undefined])), console };
}
