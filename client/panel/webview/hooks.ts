import { createContext, type RefObject } from "preact";
import { useContext, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { PageHost } from "./page-host";

export const HostContext = createContext<PageHost>(undefined!);

export function useHost(): PageHost {
  return useContext(HostContext);
}

/** Like useState, but the value survives the page being hidden or reloaded. It must be plain JSON. */
export function useKept<Value>(key: string, initial: Value): [Value, (value: Value) => void] {
  const host = useHost();
  const [value, setValue] = useState((host.state[key] as Value | undefined) ?? initial);
  const keep = (next: Value): void => {
    host.state[key] = next;
    host.saveState();
    setValue(next);
  };
  return [value, keep];
}

/** The inner size of the element that is given the ref, in CSS pixels. */
export function useSize<Target extends HTMLElement>(): [RefObject<Target | null>, { width: number; height: number }] {
  const ref = useRef<Target>(null);
  const [size, setSize] = useState({ width: 0, height: 0 });
  useLayoutEffect(() => {
    const element = ref.current!;
    const observer = new ResizeObserver(() => setSize({ width: element.clientWidth, height: element.clientHeight }));
    observer.observe(element);
    return () => observer.disconnect();
  }, []);
  return [ref, size];
}
