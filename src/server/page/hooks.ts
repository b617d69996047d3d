import type { RefObject } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";

const TYPING_PAUSE_MS = 120;

/** Loads again when `inputs` change, and shows the last result meanwhile. A slow, older reply is dropped. */
export function useLoaded<Data>(
  load: () => Promise<Data>,
  inputs: unknown[],
): { data?: Data; error?: string } {
  const [state, setState] = useState<{ data?: Data; error?: string }>({});
  const identity = JSON.stringify(inputs);
  const lastAskedAt = useRef(0);
  useEffect(() => {
    let isCurrent = true;
    const run = (): Promise<unknown> =>
      load().then(
        (data) => isCurrent && setState({ data }),
        (error) => isCurrent && setState(({ data }) => ({ data, error: error.message })),
      );
    const timer = setTimeout(
      run,
      Date.now() - lastAskedAt.current < 4 * TYPING_PAUSE_MS ? TYPING_PAUSE_MS : 0,
    );
    lastAskedAt.current = Date.now();
    return () => {
      isCurrent = false;
      clearTimeout(timer);
    };
  }, [identity]);
  return state;
}

export const readStored = <Value>(name: string): Partial<Value> =>
  JSON.parse(sessionStorage.getItem(`agentloop-${name}`) ?? "{}");

/** What a reviewer has entered. It outlives another view and a reload. `undefined` takes it back to `defaults`. */
export function useStored<Value extends object>(
  name: string,
  defaults: Value,
): [Value, (change: Partial<Value> | undefined) => void] {
  const [entered, setEntered] = useState(() => readStored<Value>(name));
  function edit(change: Partial<Value> | undefined): void {
    const next = change ? { ...readStored<Value>(name), ...change } : {};
    setEntered(next);
    sessionStorage.setItem(`agentloop-${name}`, JSON.stringify(next));
  }
  return [{ ...defaults, ...entered }, edit];
}

/** Calls `onSeen` once the element is on screen, and again for each new `version` of it. */
export function useOnSeen<Watched extends Element>(version: string, onSeen?: () => void): RefObject<Watched> {
  const element = useRef<Watched>(null);
  useEffect(() => {
    const observer = new IntersectionObserver(
      (entries) => entries.some(({ intersectionRatio }) => intersectionRatio >= 0.9) && onSeen?.(),
      { threshold: 0.9 },
    );
    if (element.current) observer.observe(element.current);
    return () => observer.disconnect();
  }, [version]);
  return element;
}
