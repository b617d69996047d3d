import type { Memory } from "../../loop.js";
import type { SearchRequest } from "../../protocol/requests.js";
import type { Report } from "../../support/reporter.js";
import { timedOut, within } from "../../support/wait.js";
import { newestFirst } from "../newest-first.js";
import type { LocalAgentLoopOptions } from "../options.js";
import type { Mark, StoredMemory } from "../records.js";
import type { Store } from "../store/store.js";
import { LexicalIndex } from "./lexical-index.js";
import { SemanticIndex } from "./semantic/semantic-index.js";

const LEXICAL_MIN_SCORE = 0.29;
const SEMANTIC_MIN_SCORE = 0.4;
const EMBEDDER_DEADLINE_MS = 2_000;
/** After a time-out, searches stay lexical for this long instead of each waiting again. */
const EMBEDDER_REST_MS = 10_000;

/** Decides which memories fit a query. The catalogue keeps it up to date. */
export class SearchIndex {
  readonly #minScore: number | undefined;
  readonly #lexical = new LexicalIndex();
  readonly #semantic: SemanticIndex | undefined;
  readonly #marks = new Map<string, Mark>();
  #restUntil = 0;

  constructor(store: Store, { embeddings, minScore }: LocalAgentLoopOptions) {
    this.#minScore = minScore;
    this.#semantic = embeddings && new SemanticIndex(store, embeddings);
  }

  /** Without `memory`, it is removed. */
  putMemory(id: string, memory: StoredMemory | undefined): void {
    for (const index of [this.#lexical, this.#semantic]) {
      index?.remove(id);
      if (memory) index?.add(memory);
    }
  }

  /** Without `mark`, it is removed. */
  putMark(id: string, mark: Mark | undefined): void {
    if (mark) this.#marks.set(id, mark);
    else this.#marks.delete(id);
  }

  /** Does work ahead of the next search, which meets and reports any failure itself. */
  async warmUp(): Promise<void> {
    await this.#semantic?.catchUp();
  }

  async search({ query, limit, user_id, tags = [] }: SearchRequest, report: Report): Promise<Memory[]> {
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

  async close(): Promise<void> {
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
}
