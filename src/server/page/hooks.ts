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
