import { breathe } from "../../support/slices.js";
import { type Fed, type Head, NO_END, type Revision, type RevisionRange } from "../store/memory-tables.js";
import type { Store, Tables } from "../store/store.js";

/** Small enough that loading a large store leaves the event loop responsive. */
const PAGE_SIZE = 200;

type Reader = Pick<Store, "read">;

/**
 * Follows the records of one kind. It reads the newest first, so that a correction never waits behind a large
 * import; the order does not matter, since a row holds only its latest revision. Make one call at a time.
 */
export class Feed<Kind extends keyof Fed> {
  readonly #store: Reader;
  readonly #kind: Kind;
  readonly #apply: (id: string, record: Fed[Kind] | undefined) => void;
  readonly #unread: RevisionRange[] = [];
  readonly #held = new Set<string>();
  /** Held from before the store lost changes, and not read since. */
  #doubted = new Set<string>();
  #stamp: string | undefined;
  highest = 0;

  constructor(store: Reader, kind: Kind, apply: (id: string, record: Fed[Kind] | undefined) => void) {
    this.#store = store;
    this.#kind = kind;
    this.#apply = apply;
  }

  get hasBacklog(): boolean {
    return this.#unread.length > 0;
  }

  /** Reads one page of what is new. What does not fit becomes backlog. */
  async readNewest(): Promise<void> {
    const newest = await this.#readPage({ above: this.highest, below: NO_END });
    if (newest) [this.highest, this.#stamp] = [newest.revision, newest.stamp];
  }

  /** Whether the store still has the last write that was read, and so all before it. */
  isHeldBy({ highest, stamp }: Head): boolean {
    return highest >= this.highest && stamp === this.#stamp;
  }

  /** Has everything read again. Once it is, call `dropDoubted`. */
  rewind(): void {
    [this.highest, this.#stamp, this.#unread.length] = [0, undefined, 0];
    this.#doubted = new Set(this.#held);
  }

  dropDoubted(): void {
    for (const id of this.#doubted) this.#take(id, undefined);
  }

  async readBacklogPage(): Promise<void> {
    const range = this.#unread[0];
    if (!range) return;
    await this.#readPage(range);
    this.#unread.shift();
  }

  #take(id: string, record: Fed[Kind] | undefined): void {
    this.#doubted.delete(id);
    if (record) this.#held.add(id);
    else this.#held.delete(id);
    this.#apply(id, record);
  }

  /** Resolves to the highest revision that it read. */
  async #readPage(range: RevisionRange): Promise<Revision<Fed[Kind]> | undefined> {
    const rows = await this.#store.read((tables) => tables.revisions(this.#kind, range, PAGE_SIZE));
    for (const { id, record } of rows.toReversed()) this.#take(id, record);
    const lowest = rows[PAGE_SIZE - 1]?.revision;
    if (lowest !== undefined) this.#unread.push({ above: range.above, below: lowest });
    return rows[0];
  }
}

/** Every record of a kind, as of one moment, for work that needs no index. */
export async function readAllFrom<Kind extends keyof Fed>(
  tables: Tables,
  kind: Kind,
): Promise<Array<Fed[Kind]>> {
  const records = new Map<string, Fed[Kind] | undefined>();
  const feed = new Feed({ read: (work) => work(tables) }, kind, (id, record) => records.set(id, record));
  for (let known = -1; known !== feed.highest; ) {
    known = feed.highest;
    await feed.readNewest();
    while (feed.hasBacklog) await feed.readBacklogPage().then(breathe);
  }
  return [...records.values()].flatMap((record) => record ?? []);
}
