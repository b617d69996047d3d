/**
 * Drops its oldest entries once their sizes add up to more than `maxSize`. It is for the path of every call, where an
 * LRU cache took a seventh of the handler's time, mostly to clear itself whenever its last entry was deleted.
 */
export class BoundedMap<Key, Value> {
  readonly #entries = new Map<Key, { value: Value; size: number }>();
  readonly #maxSize: number;
  #size = 0;

  constructor(maxSize: number) {
    this.#maxSize = maxSize;
  }

  get count(): number {
    return this.#entries.size;
  }

  get(key: Key): Value | undefined {
    return this.#entries.get(key)?.value;
  }

  oldestKey(): Key | undefined {
    return this.#entries.keys().next().value;
  }

  keys(): Key[] {
    return [...this.#entries.keys()];
  }

  set(key: Key, value: Value, size: number, onDropped?: (value: Value) => void): void {
    this.take(key);
    this.#entries.set(key, { value, size });
    this.#size += size;
    while (this.#size > this.#maxSize) {
      const dropped = this.take(this.oldestKey() as Key) as Value;
      onDropped?.(dropped);
    }
  }

  /** Makes an entry the newest. */
  renew(key: Key): void {
    const entry = this.#entries.get(key);
    if (entry && this.#entries.delete(key)) this.#entries.set(key, entry);
  }

  take(key: Key): Value | undefined {
    const entry = this.#entries.get(key);
    if (!entry) return undefined;
    this.#entries.delete(key);
    this.#size -= entry.size;
    return entry.value;
  }
}
