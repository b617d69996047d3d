import type { QueuedTurn } from "./queued-turn.js";

const MAX_BYTES = 64 * 1024 * 1024;

/** Holds turns within the bounds, and decides which goes next and which is given up first. */
export class TurnQueue {
  /** Turns held, the ones in flight included. */
  size = 0;
  #bytes = 0;
  readonly #maxSize: number;
  readonly #signalled: QueuedTurn[] = [];
  readonly #plain: QueuedTurn[] = [];
  readonly #failed = new Set<QueuedTurn>();

  constructor(maxSize: number) {
    this.#maxSize = maxSize;
  }

  get hasUntried(): boolean {
    return this.#signalled.length + this.#plain.length > 0;
  }

  get hasSignalledUntried(): boolean {
    return this.#signalled.length > 0;
  }

  get overflows(): boolean {
    return this.size > this.#maxSize || this.#bytes > MAX_BYTES;
  }

  /** Turns from the spool leave half of the room to new ones, which would otherwise push them out. */
  get hasRoomToSpare(): boolean {
    return this.size < this.#maxSize / 2 && this.#bytes < MAX_BYTES / 2;
  }

  add(turn: QueuedTurn): void {
    this.size += 1;
    this.#bytes += turn.bytes;
    (turn.signalled ? this.#signalled : this.#plain).push(turn);
  }

  /** Frees the room of a turn that was taken. */
  release(turn: QueuedTurn): void {
    this.size -= 1;
    this.#bytes -= turn.bytes;
  }

  putBack(turn: QueuedTurn): void {
    this.#failed.add(turn);
  }

  /** `place` runs from 0, the oldest, to 1, the newest. */
  takeUntried(place: number): QueuedTurn | undefined {
    const line = this.hasSignalledUntried ? this.#signalled : this.#plain;
    return place === 0 ? line.shift() : line.splice(Math.round(place * (line.length - 1)), 1)[0];
  }

  /** Takes out a turn that was never tried. */
  withdraw(turn: QueuedTurn): void {
    const line = turn.signalled ? this.#signalled : this.#plain;
    line.splice(line.indexOf(turn), 1);
  }

  /** When the first of the failed turns may go again. */
  nextRetryAt(): number {
    let earliest = Infinity;
    for (const turn of this.#failed) earliest = Math.min(earliest, turn.notBefore);
    return earliest;
  }

  /** The turn that failed least is the likeliest to pass. A signal is worth a few failures. */
  takeRetry(now: number): QueuedTurn | undefined {
    const rank = (turn: QueuedTurn): number => turn.failures - (turn.signalled ? 3 : 0);
    let best: QueuedTurn | undefined;
    for (const turn of this.#failed) {
      if (turn.notBefore <= now && (!best || rank(turn) < rank(best))) best = turn;
    }
    if (best) this.#failed.delete(best);
    return best;
  }

  /** The oldest turn without a signal, or else the oldest with one. */
  takeExpendable(): QueuedTurn | undefined {
    return (
      this.#takeFailed(false) ?? this.#plain.shift() ?? this.#takeFailed(true) ?? this.#signalled.shift()
    );
  }

  #takeFailed(signalled: boolean): QueuedTurn | undefined {
    for (const turn of this.#failed) {
      if (turn.signalled === signalled && this.#failed.delete(turn)) return turn;
    }
    return undefined;
  }
}
