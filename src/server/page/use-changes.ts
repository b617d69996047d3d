import { useRef, useState } from "preact/hooks";
import { api } from "./api.js";

export interface Changes {
  /** Goes up whenever the data may have changed. */
  version: number;
  notice?: { text: string; isError?: boolean };
  canUndo: boolean;
  /** Resolves to whether the server took it. */
  make(done: string, method: string, path: string, body?: object): Promise<boolean>;
  /** Without an id, the latest change made in this tab. */
  undo(changeId?: string): Promise<boolean>;
  refresh(): void;
}

/** Sends the reviewer's changes one at a time, tells how each went, and remembers them for undo. */
export function useChanges(): Changes {
  const [version, setVersion] = useState(0);
  const [notice, setNotice] = useState<Changes["notice"]>();
  const made = useRef<string[]>([]);
  const isBusy = useRef(false);
  const refresh = (): void => setVersion((last) => last + 1);

  async function attempt(done: string, work: () => Promise<unknown>): Promise<boolean> {
    if (isBusy.current) return false;
    isBusy.current = true;
    try {
      await work();
      setNotice({ text: done });
      return true;
    } catch (error) {
      setNotice({ text: (error as Error).message, isError: true });
      return false;
    } finally {
      isBusy.current = false;
      refresh();
    }
  }

  return {
    version,
    notice,
    refresh,
    canUndo: made.current.length > 0,
    make: (done, method, path, body) =>
      attempt(done, async () =>
        made.current.push((await api<{ change_id: string }>(method, path, body)).change_id),
      ),
    undo: (changeId = made.current.at(-1)) =>
      attempt("Undone.", async () => {
        if (!changeId) throw new Error("Nothing to undo here. History has earlier changes.");
        // One that is refused must not block the ones before it.
        made.current = made.current.filter((id) => id !== changeId);
        await api("POST", `review/history/${changeId}/undo`);
      }),
  };
}
