import { breathe } from "../../support/slices.js";
import { type Fed, NO_END, type RevisionRange } from "../store/memory-tables.js";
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
    this.highest = (await this.#readPage({ above: this.highest, below: NO_END })) ?? this.highest;
  }

  async readBacklogPage(): Promise<void> {
    const range = this.#unread[0];
    if (!range) return;
    await this.#readPage(range);
    this.#unread.shift();
  }

  /** Resolves to the highest revision that it read. */
  async #readPage(range: RevisionRange): Promise<number | undefined> {
    const rows = await this.#store.read((tables) => tables.revisions(this.#kind, range, PAGE_SIZE));
    for (const { id, record } of rows.toReversed()) this.#apply(id, record);
    const lowest = rows[PAGE_SIZE - 1]?.revision;
    if (lowest !== undefined) this.#unread.push({ above: range.above, below: lowest });
    return rows[0]?.revision;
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
