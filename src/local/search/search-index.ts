import type { Memory } from "../../loop.js";
import type { SearchRequest } from "../../protocol/requests.js";
import type { Report } from "../../support/reporter.js";
import { timedOut, within } from "../../support/wait.js";
import type { LocalAgentLoopOptions } from "../options.js";
import type { Mark, StoredMemory } from "../records.js";
import type { Store } from "../store/store.js";
import type { Hit } from "./hit.js";
import { LexicalIndex } from "./lexical/lexical-index.js";
import { Marks } from "./marks.js";
import { toResults, withoutWeak } from "./select.js";
import { SemanticIndex } from "./semantic/semantic-index.js";
import { isAcknowledgement } from "./text/acknowledgements.js";

const LEXICAL_MIN_SCORE = 0.28;
const SEMANTIC_MIN_SCORE = 0.4;
const EMBEDDER_DEADLINE_MS = 2_000;
/** After a time-out, searches stay lexical for this long instead of each waiting again. */
const EMBEDDER_REST_MS = 10_000;

/** Decides which memories fit a query. The catalogue keeps it up to date. */
export class SearchIndex {
  readonly #minScore: number | undefined;
  readonly #lexical = new LexicalIndex();
  readonly #semantic: SemanticIndex | undefined;
  readonly #marks = new Marks(this.#lexical);
  readonly #privateMemories: boolean;
  #restUntil = 0;

  constructor(store: Store, { embeddings, minScore, privateMemories = false }: LocalAgentLoopOptions) {
    this.#minScore = minScore;
    this.#privateMemories = privateMemories;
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
    this.#marks.put(id, mark);
  }

  /** Does work ahead of the next search, which meets and reports any failure itself. */
  async warmUp(): Promise<void> {
    await this.#semantic?.catchUp();
  }

  async search(request: SearchRequest, report: Report): Promise<Memory[]> {
    if (isAcknowledgement(request.query)) return [];
    const semantic = await this.#scoreByMeaning(request.query, report);
    const query = this.#lexical.read(request.query);
    const inScope = this.#scopeOf(request);
    // A cut-off chosen for an embedding model does not suit the lexical fall-back.
    const lexicalMinScore = this.#semantic ? LEXICAL_MIN_SCORE : (this.#minScore ?? LEXICAL_MIN_SCORE);
    const found: Hit[] = semantic
      ? semantic
          .filter(([memory, score]) => score >= (this.#minScore ?? SEMANTIC_MIN_SCORE) && inScope(memory))
          .map(([memory, score]) => ({ memory, score, strength: score, partStrength: 0 }))
      : this.#lexical
          .search(query, inScope)
          .map(({ entry, score, partScore }) => ({
            memory: entry.memory,
            score: Math.max(score, partScore),
            strength: score,
            partStrength: partScore,
          }))
          .filter(({ score }) => score >= lexicalMinScore);
    const hits = withoutWeak(found);
    const marks = hits.length > 0 ? this.#marks.near(query) : [];
    const kept = hits.filter((hit) => !marks.some((near) => this.#marks.silences(near, hit, query)));
    return toResults(kept, request);
  }

  #scopeOf({ user_id, tags = [] }: SearchRequest): (memory: StoredMemory) => boolean {
    const now = Date.now();
    const isForUser = (owner: string | undefined): boolean =>
      this.#privateMemories ? !owner || owner === user_id : !user_id || owner === user_id;
    return (memory) =>
      isForUser(memory.user_id) &&
      tags.every((tag) => memory.tags.includes(tag)) &&
      !(memory.expires_at && Date.parse(memory.expires_at) <= now);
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
