// Retry timers do not hold the process, so that Node says when a script has run out of work. Each
// client then gets a last, bounded stretch. All clients share one pair of listeners.
import { processWide } from "../../support/process-wide.js";

/** Trials start only this soon after a sign of life, so that they also end together. */
const START_WINDOW_MS = 1_000;
/** Time with nothing in flight, in which Node can notice that the script has ended. */
const GAP_MS = 50;

export interface Sender {
  /** The script ended, at `since` or later. Keep the process alive for as long as that is worth it. */
  linger(since: number): void;
  /** Tells `onError`, if there is one, and returns what is left to warn about. */
  reportUnsent(): { unsent: number; spooled: boolean };
}

const shared = processWide("exit", () => {
  const state = { senders: new Set<Sender>(), inFlight: 0, aliveAt: 0, idleAt: 0 };
  const host = globalThis.process as NodeJS.Process | undefined;
  try {
    host?.on("beforeExit", () => {
      const waitedForRequests = Date.now() - state.idleAt < START_WINDOW_MS;
      for (const sender of state.senders) sender.linger(waitedForRequests ? state.aliveAt : Date.now());
    });
    host?.on("exit", () => warnAboutUnsent(state.senders));
  } catch {
    // Some edge runtimes have a `process` without events, and no exit to wait for.
  }
  return state;
});

export function watchExit(sender: Sender): void {
  shared().senders.add(sender);
  shared().aliveAt = Date.now();
}

export function unwatchExit(sender: Sender): void {
  shared().senders.delete(sender);
}

export function noteRequestStart(): void {
  const state = shared();
  if (state.inFlight++ === 0) state.aliveAt = Date.now();
}

export function noteRequestEnd(serviceIsUp: boolean): void {
  const state = shared();
  if (serviceIsUp) state.aliveAt = Date.now();
  if (--state.inFlight === 0) state.idleAt = Date.now();
}

/** Requests that hang and overlap would keep an ended script alive for ever. */
export function waitBeforeTrial(): number {
  const { inFlight, aliveAt, idleAt } = shared();
  if (inFlight === 0) return Math.min(GAP_MS, Math.max(0, idleAt + GAP_MS - Date.now()));
  return Date.now() - aliveAt < START_WINDOW_MS ? 0 : START_WINDOW_MS / 4;
}

export function describeUnsent(count: number, spooled: boolean): string {
  const fate = spooled
    ? "What reached the spool goes out on the next start."
    : "A `spool` keeps unsent turns.";
  return `The process is ending with ${count} ${count === 1 ? "turn" : "turns"} unsent. ${fate}`;
}

function warnAboutUnsent(senders: Set<Sender>): void {
  const left = [...senders].map((sender) => sender.reportUnsent()).filter(({ unsent }) => unsent > 0);
  if (left.length === 0) return;
  const total = left.reduce((sum, { unsent }) => sum + unsent, 0);
  const spooled = left.every((sender) => sender.spooled);
  console.warn(`[agentloop] ${describeUnsent(total, spooled)}`);
}
