import type { Memory } from "../loop.js";
import type { SearchRequest } from "../protocol/requests.js";
import type { Report } from "../support/reporter.js";
import { timedOut, within } from "../support/wait.js";
import { fold } from "./fold.js";
import type { LocalAgentLoopOptions } from "./options.js";
import { page } from "./page.js";
import type { MemoryFilter, StoredMemory } from "./records.js";
import { LexicalIndex } from "./search/lexical-index.js";
import { SemanticIndex } from "./search/semantic/semantic-index.js";
import type { Store } from "./store/store.js";

const LEXICAL_MIN_SCORE = 0.29;
const SEMANTIC_MIN_SCORE = 0.4;
const EMBEDDER_DEADLINE_MS = 2_000;
/** After a time-out, searches stay lexical for this long instead of each waiting again. */
const EMBEDDER_REST_MS = 10_000;
/** Small enough that loading a large store leaves the event loop responsive. */
const PAGE_SIZE = 200;

/** Every memory, held in this process and indexed. Each use first reads what any process changed since the last. */
export class Catalogue {
  readonly #store: Store;
  readonly #minScore: number | undefined;
  readonly #memories = new Map<string, StoredMemory>();
  readonly #lexical = new LexicalIndex();
  readonly #semantic: SemanticIndex | undefined;
  #revision = 0;
  #lastSync: Promise<unknown> = Promise.resolve();
  #nextSync: Promise<void> | undefined;
  #restUntil = 0;

  constructor(store: Store, { embeddings, minScore }: LocalAgentLoopOptions) {
    this.#store = store;
    this.#minScore = minScore;
    this.#semantic = embeddings && new SemanticIndex(store, embeddings);
  }

  /** Does work ahead of the next search, which meets and reports any failure itself. */
  warmUp(): void {
    this.#sync()
      .then(() => this.#semantic?.catchUp())
      .catch(() => {});
  }

  async search({ query, limit, user_id, tags = [] }: SearchRequest, report: Report): Promise<Memory[]> {
    await this.#sync();
    const semantic = await this.#scoreByMeaning(query, report);
    // A cut-off chosen for an embedding model does not suit the lexical fall-back.
    const lexicalMinScore = this.#semantic ? LEXICAL_MIN_SCORE : (this.#minScore ?? LEXICAL_MIN_SCORE);
    const minScore = semantic ? (this.#minScore ?? SEMANTIC_MIN_SCORE) : lexicalMinScore;

    const best: Memory[] = [];
    const consider = (memory: StoredMemory, exactScore: number): void => {
      const score = Math.round(exactScore * 10_000) / 10_000;
      if (score < (best[limit - 1]?.score ?? minScore)) return;
      if ((user_id && memory.user_id !== user_id) || !tags.every((tag) => memory.tags.includes(tag))) return;
      const { id, fact, source, created_at } = memory;
      best.push({ id, fact, score, tags: [...memory.tags], source, created_at });
      best.sort((first, second) => second.score - first.score || newestFirst(first, second)).splice(limit);
    };
    if (semantic) for (const [memory, score] of semantic) consider(memory, score);
    else this.#lexical.scan(query, consider);
    return best;
  }

  async list({
    tag,
    text = "",
    ...paging
  }: MemoryFilter): Promise<{ memories: StoredMemory[]; total: number }> {
    await this.#sync();
    const wanted = fold(text).trim();
    const matches = ({ question, fact, tags, user_id }: StoredMemory): boolean =>
      (!tag || tags.includes(tag)) &&
      (!wanted || fold([question, fact, user_id, ...tags].join("\n")).includes(wanted));
    const matching = [...this.#memories.values()].filter(matches).sort(newestFirst);
    return { memories: JSON.parse(JSON.stringify(page(matching, paging))), total: matching.length };
  }

  async close(): Promise<void> {
    await this.#lastSync;
    await this.#semantic?.stop(EMBEDDER_DEADLINE_MS);
  }

  async #scoreByMeaning(query: string, report: Report): Promise<Array<[StoredMemory, number]> | undefined> {
    if (!this.#semantic) return undefined;
    try {
      if (Date.now() < this.#restUntil) throw new Error("They timed out a moment ago.");
      const scores = await within(EMBEDDER_DEADLINE_MS, this.#semantic.score(query));
      const [refused] = this.#semantic.refused;
      if (refused)
        report(
          "search_failed",
          `The embedding model refuses memory ${refused}, so it cannot be found. Edit it.`,
        );
      if (scores !== timedOut) return scores;
      this.#restUntil = Date.now() + EMBEDDER_REST_MS;
      throw new Error(`They took over ${EMBEDDER_DEADLINE_MS} ms.`);
    } catch (error) {
      report("search_failed", "The embeddings failed or are not ready, so the search was lexical.", error);
      return undefined;
    }
  }

  /** A read that is already under way may predate the caller's change, so callers share the next one. */
  #sync(): Promise<void> {
    if (this.#nextSync) return this.#nextSync;
    const sync = this.#lastSync.then(() => {
      this.#nextSync = undefined;
      return this.#readChanges();
    });
    this.#nextSync = sync;
    this.#lastSync = sync.catch(() => {});
    return sync;
  }

  async #readChanges(): Promise<void> {
    for (;;) {
      const rows = await this.#store.read((tables) => tables.memoriesAfter(this.#revision, PAGE_SIZE));
      for (const { id, revision, memory } of rows) {
        this.#revision = revision;
        this.#memories.delete(id);
        if (memory) this.#memories.set(id, memory);
        for (const index of [this.#lexical, this.#semantic]) {
          index?.remove(id);
          if (memory) index?.add(memory);
        }
      }
      if (rows.length < PAGE_SIZE) return;
      await new Promise((next) => setImmediate(next));
    }
  }
}

function newestFirst(
  first: Pick<Memory, "id" | "created_at">,
  second: Pick<Memory, "id" | "created_at">,
): number {
  return first.created_at + first.id < second.created_at + second.id ? 1 : -1;
}
