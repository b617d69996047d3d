/** Lets the process end although the timer is set, on runtimes that have such a notion. */
export function unref<Timer>(timer: Timer): Timer {
  if (typeof timer === "number") {
    (globalThis as { Deno?: { unrefTimer(id: number): void } }).Deno?.unrefTimer(timer);
  } else {
    (timer as { unref?(): void }).unref?.();
  }
  return timer;
}
