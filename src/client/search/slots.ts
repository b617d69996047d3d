/** A semaphore whose waiters give up at a deadline. */
export class Slots {
  readonly #waiters = new Set<() => void>();
  #free: number;

  constructor(count: number) {
    this.#free = count;
  }

  acquire(timeoutMs: number): boolean | Promise<boolean> {
    if (this.#free > 0) {
      this.#free -= 1;
      return true;
    }
    return new Promise((resolve) => {
      const finish = (acquired: boolean): void => {
        clearTimeout(timer);
        this.#waiters.delete(grant);
        resolve(acquired);
      };
      const grant = (): void => finish(true);
      const timer = setTimeout(finish, timeoutMs, false);
      this.#waiters.add(grant);
    });
  }

  release(): void {
    const [next] = this.#waiters;
    if (next) next();
    else this.#free += 1;
  }
}
