import { useEffect, useRef, useState } from "preact/hooks";
import type { Offers, OpenGroup } from "../../review/types.js";
import { releaseTyping } from "../keys.js";

/** What follows a verdict takes no verdict for this long. Nobody reads a turn faster, so it would be a slip. */
const SETTLE_MS = 800;

export interface Scene {
  group?: OpenGroup;
  offers?: Offers;
}

export interface Stage extends Scene {
  shownAt: number;
  error?: string;
  /** What is on show is about to be replaced. */
  isLeaving: boolean;
  /** A verdict now would be on something that the reviewer has seen. */
  isReady(): boolean;
  /** Calls off whatever is on its way, and takes no verdict until the next `show`. */
  leave(): void;
  /** `isWanted` turns false once the reviewer asks for something else, and the scene is then dropped. */
  show(load: (isWanted: () => boolean) => Promise<Scene>, how?: "after a verdict"): Promise<void>;
}

/** What stands beside the list. It is a still: it changes only when the reviewer acts. */
export function useStage(): Stage {
  const [state, setState] = useState<Scene & { shownAt: number; error?: string }>({ shownAt: 0 });
  const [, setPhase] = useState("");
  // Two keys can arrive between two renders, so these cannot wait for one.
  const now = useRef({ phase: "leaving", ticket: 0 }).current;
  function enter(phase: "leaving" | "settling" | "ready"): void {
    now.phase = phase;
    setPhase(phase);
  }
  function leave(): void {
    now.ticket += 1;
    enter("leaving");
  }
  useEffect(() => () => void releaseTyping(), []);

  return {
    ...state,
    isLeaving: now.phase === "leaving",
    isReady: () => now.phase === "ready",
    leave,
    async show(load, how) {
      leave();
      const { ticket } = now;
      const isWanted = (): boolean => ticket === now.ticket;
      const scene = await load(isWanted).catch((error: Error) => ({ ...state, error: error.message }));
      if (!isWanted()) return;
      setState({ ...scene, shownAt: performance.now() });
      enter(how ? "settling" : "ready");
      if (how) setTimeout(() => isWanted() && enter("ready"), SETTLE_MS);
    },
  };
}
