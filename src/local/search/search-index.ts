import type { Memory } from "../../loop.js";
import type { SearchRequest } from "../../protocol/requests.js";
import type { Report } from "../../support/reporter.js";
import type { LocalAgentLoopOptions } from "../options.js";
import type { Mark, StoredMemory } from "../store/records.js";
import type { Store } from "../store/store.js";
import { Chooser, scoreOf, type Words } from "./choose.js";
import type { Hit } from "./hit.js";
import { Marks } from "./marks.js";
import { type Meaning, MeaningSearch, type ModelState } from "./meaning/meaning-search.js";
import { inOrder, toMemory, toResults } from "./results.js";
import { weigh } from "./weigh.js";
import { isAcknowledgement } from "./words/acknowledgements.js";
import { isOut } from "./words/match.js";
import { bodyOf } from "./words/messages.js";
import { WordIndex } from "./words/word-index.js";

const LOOSE_MIN_SCORE = 0.1;

export interface SearchWith {
  /** The query's, from `vectorsOf`. Without it, words decide. */
  vector?: Float32Array;
  /** Gives the nearest memories, however unlikely, with their likeness as the score. */
  loosely?: boolean;
}

/** Finds the memories that fit a query. The catalogue keeps it up to date. */
export class SearchIndex {
  readonly #privateMemories: boolean;
  readonly #words = new WordIndex();
  readonly #marks = new Marks(this.#words);
  readonly #meaning: MeaningSearch | undefined;
  readonly #chooser: Chooser;
  #changes = 0;

  constructor(store: Store, options: LocalAgentLoopOptions) {
    this.#privateMemories = options.privateMemories ?? false;
    this.#meaning = options.embeddings && new MeaningSearch(store, options.embeddings);
    this.#chooser = new Chooser(this.#words, this.#marks, options);
  }

  get modelState(): ModelState | "none" {
    return this.#meaning?.state ?? "none";
  }

  /** Without `memory`, it is removed. */
  putMemory(id: string, memory: StoredMemory | undefined): void {
    this.#changes += 1;
    this.#words.remove(id);
    if (memory) this.#words.add(memory);
    this.#meaning?.index.memories.put(id, memory);
  }

  /** Without `mark`, it is removed. */
  putMark(id: string, mark: Mark | undefined): void {
    this.#marks.put(id, mark);
    this.#meaning?.index.marks.put(id, mark);
  }

  /** Does work ahead of the next search, which meets and reports any failure itself. */
  async warmUp(): Promise<void> {
    await this.#meaning?.catchUp();
  }

  /** `onFallBack` is called if there is a model, and the search has to do without it. */
  async search(request: SearchRequest, report: Report, onFallBack?: () => void): Promise<Memory[]> {
    if (!this.#meaning?.hasMemories || isAcknowledgement(request.query)) return this.searchWith(request);
    // The words are searched while the model is at work.
    const reading = this.#meaning.read(request.query, report);
    const [changes, words] = [this.#changes, this.#searchWords(request)];
    const meaning = await reading;
    if (!meaning) onFallBack?.();
    return this.#answer(request, changes === this.#changes ? words : this.#searchWords(request), meaning);
  }

  /** A search that calls no embedder. */
  searchWith(request: SearchRequest, { vector, loosely }: SearchWith = {}): Memory[] {
    const words = this.#searchWords(request);
    const meaning = vector && this.#meaning?.withVector(bodyOf(request.query), vector);
    if (loosely) {
      const nearest = inOrder(this.#nearest(words, meaning)).filter(({ score }) => score >= LOOSE_MIN_SCORE);
      return nearest.slice(0, request.limit).map(({ memory, score }) => toMemory(memory, score));
    }
    if (!isAcknowledgement(request.query)) return this.#answer(request, words, meaning);
    return this.#answer(request, { ...words, matches: words.matches.filter(({ isExact }) => isExact) });
  }

  /** Centred vectors, made in the background. One is undefined if the model refuses its text or cannot read it. */
  vectorsOf(texts: string[]): Promise<Array<Float32Array | undefined>> | undefined {
    return this.#meaning?.index.vectorsOf(texts);
  }

  async close(): Promise<void> {
    await this.#meaning?.close();
  }

  #answer(request: SearchRequest, words: Words, meaning?: Meaning): Memory[] {
    return toResults(this.#chooser.choose(words, meaning), request, words.isOwn);
  }

  #searchWords({ query, user_id, tags = [] }: SearchRequest): Words {
    const now = Date.now();
    const isForUser = (owner: string | undefined): boolean =>
      this.#privateMemories ? !owner || owner === user_id : !user_id || owner === user_id;
    const inScope = (memory: StoredMemory): boolean =>
      isForUser(memory.user_id) &&
      tags.every((tag) => memory.tags.includes(tag)) &&
      !(memory.expires_at && Date.parse(memory.expires_at) <= now);
    const readings = this.#words.read(query);
    return {
      query: readings[0],
      matches: this.#words.search(readings, inScope),
      inScope,
      isOwn: (memory) => this.#privateMemories && !!memory.user_id,
    };
  }

  #nearest(words: Words, meaning?: Meaning): Hit[] {
    const toHit = (memory: StoredMemory, score: number): Hit => ({ memory, score, odds: score, wording: "" });
    const byWords = words.matches
      .filter((one) => !isOut(one))
      .map((one) => toHit(one.entry.memory, scoreOf(one)));
    const part = meaning?.parts[0];
    if (!part) return byWords;
    const weighed = weigh(part, this.#chooser.askedOf(words, meaning), this.#words, this.#marks);
    return [
      ...weighed.map(({ entry, likeness }) => toHit(entry.memory, likeness)),
      ...byWords.filter(({ memory }) => !meaning.index.memories.ready.get(memory.id)?.isWhole),
    ];
  }
}
