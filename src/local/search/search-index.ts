import type { Memory } from "../../loop.js";
import type { SearchRequest } from "../../protocol/requests.js";
import type { Report } from "../../support/reporter.js";
import type { LocalAgentLoopOptions } from "../options.js";
import type { Mark, StoredMemory } from "../store/records.js";
import type { Store } from "../store/store.js";
import type { Hit, Scope } from "./hit.js";
import { Marks } from "./marks.js";
import { type Meaning, MeaningSearch } from "./meaning/meaning-search.js";
import { inOrder, toMemory, toResults, withoutWeak } from "./results.js";
import { isAcknowledgement } from "./words/acknowledgements.js";
import { isCertain, type Match } from "./words/match.js";
import { bodyOf } from "./words/messages.js";
import { WordIndex } from "./words/word-index.js";

const LEXICAL_MIN_SCORE = 0.285;
const LOOSE_MIN_SCORE = 0.1;

/** Decides which memories fit a query. The catalogue keeps it up to date. */
export class SearchIndex {
  readonly #minScore: number | undefined;
  readonly #privateMemories: boolean;
  readonly #lexical = new WordIndex();
  readonly #marks = new Marks(this.#lexical);
  readonly #semantic: MeaningSearch | undefined;

  constructor(store: Store, { embeddings, minScore, privateMemories = false }: LocalAgentLoopOptions) {
    this.#minScore = minScore;
    this.#privateMemories = privateMemories;
    this.#semantic = embeddings && new MeaningSearch(store, embeddings, minScore);
  }

  /** Without `memory`, it is removed. */
  putMemory(id: string, memory: StoredMemory | undefined): void {
    this.#lexical.remove(id);
    if (memory) this.#lexical.add(memory);
    this.#semantic?.putMemory(id, memory);
  }

  /** Without `mark`, it is removed. */
  putMark(id: string, mark: Mark | undefined): void {
    this.#marks.put(id, mark);
    this.#semantic?.putMark(id, mark);
  }

  /** Does work ahead of the next search, which meets and reports any failure itself. */
  async warmUp(): Promise<void> {
    await this.#semantic?.catchUp();
  }

  async search(request: SearchRequest, report: Report): Promise<Memory[]> {
    if (isAcknowledgement(request.query)) return [];
    const inScope = this.#scopeOf(request);
    const meaning = this.#semantic && (await this.#semantic.search(bodyOf(request.query), inScope, report));
    return this.#decide(request, inScope, meaning);
  }

  /** As `search` would answer without an embedder, or `loosely` the nearest memories, for a reviewer to choose from. */
  searchLexically(request: SearchRequest, { loosely = false } = {}): Memory[] {
    const inScope = this.#scopeOf(request);
    if (!loosely) return isAcknowledgement(request.query) ? [] : this.#decide(request, inScope);
    const matches = this.#lexical.search(this.#lexical.read(request.query), inScope, []);
    const hits = matches.map(toHit).filter(({ score }) => score >= LOOSE_MIN_SCORE);
    return inOrder(hits).slice(0, request.limit).map(toMemory);
  }

  async close(): Promise<void> {
    await this.#semantic?.close();
  }

  #decide(request: SearchRequest, inScope: Scope, meaning?: Meaning): Memory[] {
    const query = this.#lexical.read(request.query);
    const matches = this.#lexical.search(query, inScope, meaning?.hits.map(({ memory }) => memory) ?? []);
    const hits = withoutWeak(meaning ? this.#hitsByMeaning(meaning, matches) : this.#hitsByWords(matches));
    return toResults(this.#marks.withoutSilenced(hits, query, meaning?.nearMarks), request);
  }

  #scopeOf({ user_id, tags = [] }: SearchRequest): Scope {
    const now = Date.now();
    const isForUser = (owner: string | undefined): boolean =>
      this.#privateMemories ? !owner || owner === user_id : !user_id || owner === user_id;
    return (memory) =>
      isForUser(memory.user_id) &&
      tags.every((tag) => memory.tags.includes(tag)) &&
      !(memory.expires_at && Date.parse(memory.expires_at) <= now);
  }

  #hitsByWords(matches: Match[]): Hit[] {
    // A cut-off chosen for an embedding model does not suit the lexical fall-back.
    const minScore = this.#semantic ? LEXICAL_MIN_SCORE : (this.#minScore ?? LEXICAL_MIN_SCORE);
    return matches.map(toHit).filter(({ score }) => score >= minScore);
  }

  /** The words still rule a memory out, find what they are certain of, and stand in for missing vectors. */
  #hitsByMeaning({ hits, covers }: Meaning, matches: Match[]): Hit[] {
    const byMeaning = new Map(hits.map((hit) => [hit.memory.id, hit]));
    return matches.flatMap((match) => {
      const [byWords] = this.#hitsByWords([match]);
      const hit = byMeaning.get(match.entry.memory.id);
      const wordsCount =
        !covers(match.entry.memory) || (isCertain(match) && (byWords?.score ?? 0) >= (this.#minScore ?? 0));
      if (!byWords || !wordsCount) return hit ?? [];
      return hit ? strongerOf(hit, byWords) : byWords;
    });
  }
}

function toHit({ entry: { memory }, score, partScore }: Match): Hit {
  const best = Math.max(score, partScore);
  return { memory, score: best, strength: score, partStrength: partScore, closeness: best };
}

function strongerOf(first: Hit, second: Hit): Hit {
  return {
    memory: first.memory,
    score: Math.max(first.score, second.score),
    strength: Math.max(first.strength, second.strength),
    partStrength: Math.max(first.partStrength, second.partStrength),
    closeness: Math.max(first.closeness, second.closeness),
  };
}
