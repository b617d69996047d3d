import { useRef, useState } from "preact/hooks";
import { oneAtATime } from "../../support/one-at-a-time.js";
import type { Change } from "../review/types.js";
import { api } from "./api.js";

export interface Changes {
  /** Goes up whenever the data may have changed. */
  version: number;
  notice?: { text: string; isError?: boolean };
  canUndo: boolean;
  /** The turn that the latest undo put back, and when. */
  reopened?: { turnId?: string; at: number };
  /** Resolves to the change, or to nothing if the server did not take it. */
  make(done: string, method: string, path: string, body?: object): Promise<Change | undefined>;
  /** Without an id, the latest change made in this tab. */
  undo(changeId?: string): Promise<void>;
  refresh(): void;
  tell(problem: string): void;
}

/** Sends the reviewer's changes in order, tells how each went, and remembers them for undo. */
export function useChanges(): Changes {
  const [version, setVersion] = useState(0);
  const [notice, setNotice] = useState<Changes["notice"]>();
  const [reopened, setReopened] = useState<Changes["reopened"]>();
  const [inTurn] = useState(oneAtATime);
  /** What each change of this tab was called, by its id. */
  const made = useRef(new Map<string, string>()).current;
  const refresh = (): void => setVersion((last) => last + 1);

  const attempt = (work: () => Promise<string>): Promise<void> =>
    inTurn(async () => {
      const outcome = await work().then(
        (text) => ({ text, isError: false }),
        (error: Error) => ({ text: error.message, isError: true }),
      );
      setNotice(outcome);
      refresh();
    });

  async function undo(changeId = [...made.keys()].at(-1)): Promise<string> {
    if (!changeId) throw new Error("Nothing to undo here. History has earlier changes.");
    const name = made.get(changeId);
    const change = await api<Change>("POST", `review/history/${changeId}/undo`).catch((error) => {
      // One that can never be undone must not block those before it. Any other is tried again.
      if (error.status === 404 || error.status === 409) made.delete(changeId);
      throw error;
    });
    made.delete(changeId);
    setReopened({ turnId: change.turn_id, at: performance.now() });
    return name ? `Undone. ${name}` : "Undone.";
  }

  return {
    version,
    notice,
    reopened,
    refresh,
    tell: (text) => setNotice({ text, isError: true }),
    canUndo: made.size > 0,
    async make(done, method, path, body) {
      let change: Change | undefined;
      await attempt(async () => {
        change = await api<Change>(method, path, body);
        const hasReplaced = change.action === "annotated" && change.before;
        made.set(change.change_id, done);
        return hasReplaced ? "It replaced the correction that had the same question, user and tags." : done;
      });
      return change;
    },
    undo: (changeId) => attempt(() => undo(changeId)),
  };
}
