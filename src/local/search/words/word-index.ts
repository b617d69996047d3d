import { lettersOf } from "../../../support/text/fold-for-search.js";
import type { StoredMemory } from "../../store/records.js";
import { latestFirst, type Scope } from "../hit.js";
import { weighCodes } from "./code-rules.js";
import { codesOfMemory, type Entry, wordingsOf } from "./entry.js";
import { keyTerms } from "./key-terms.js";
import { either, type Match, match, type Tools } from "./match.js";
import { PackedScorer, pack, termIdsIn } from "./packed.js";
import { scoreFollowUp, scoreSecondQuestion } from "./parts.js";
import { type Query, readQuery } from "./query.js";
import { TermIndex } from "./term-index.js";
import { substanceOf, type Terms, termsOf } from "./terms.js";

/** How many memories are scored exactly. Among more, more come close by chance. */
const shortlistSize = (memories: number): number => Math.max(20, Math.round(Math.sqrt(memories) / 4));
/** In the shortlist, a fact's terms count for this much of a wording's. */
const FACT_SHARE = 0.4;
/** A message with more terms gets shortlists for its passages too, as its question may drown in the rest. */
const LONG_QUERY = 120;
const MAX_PASSAGE_LISTS = 8;

/** TF-IDF cosine in two steps: an inverted index makes a shortlist, and each memory on it is scored exactly. */
export class WordIndex {
  readonly #index = new TermIndex<Entry>();
  readonly #entries = new Map<string, Entry>();
  readonly toVector = (terms: Terms): Terms => this.#index.toVector(terms);
  readonly #tools: Tools = { scorer: new PackedScorer(this.#index), toVector: this.toVector };

  entry(id: string): Entry | undefined {
    return this.#entries.get(id);
  }

  add(memory: StoredMemory): void {
    const wordings = wordingsOf(memory);
    const entry: Entry = { memory, wordings, ...codesOfMemory(memory, wordings), packed: NOTHING };
    const keys = keyTerms(
      entry.codes,
      wordings.map(({ text }) => lettersOf(text)),
    );
    const fact = termsOf(memory.fact);
    const asked = wordings.map(({ text }) => termsOf(text));

    // A term counts as in the wording where it weighs most, so no close wording is missed among many.
    const weights = new Map(keys);
    raise(weights, fact, FACT_SHARE);
    for (const terms of asked) raise(weights, terms, 1);
    this.#index.add(entry, weights);
    entry.packed = pack([keys, fact, ...asked], this.#index);
    this.#entries.set(memory.id, entry);
  }

  remove(id: string): void {
    const entry = this.#entries.get(id);
    if (!entry) return;
    this.#entries.delete(id);
    this.#index.remove(entry, termIdsIn(entry.packed));
  }

  read(message: string): Query {
    return readQuery(message, this.toVector);
  }

  /** The matches of the likeliest memories in scope, and of those in `also`. */
  search(query: Query, inScope: Scope, also: StoredMemory[]): Match[] {
    const entries = new Set(also.flatMap(({ id }) => this.#entries.get(id) ?? []));
    const count = shortlistSize(this.#entries.size);
    const accepts = ({ memory }: Entry): boolean => inScope(memory);
    for (const vector of vectorsToList(query))
      for (const entry of this.#index.shortlist(vector, count, accepts, byAge)) entries.add(entry);

    this.#tools.scorer.setQuery(query.vector);
    const matches = [...entries]
      .map((entry) => match(query, entry, this.#tools))
      .filter((one) => !one.isRuledOut);
    const codeWeights = weighCodes(matches.map((one) => one.sharedCodes));
    for (const [place, one] of matches.entries()) {
      one.codeWeight = codeWeights[place] as number;
      one.score = either(one.score, one.codeWeight);
    }
    if (query.isThread) scoreFollowUp(query, matches, this.toVector);
    else if (query.vector.size <= LONG_QUERY) scoreSecondQuestion(query, matches, this.toVector);
    return matches;
  }
}

const NOTHING = new Int32Array(0);

const byAge = (first: Entry, second: Entry): number => latestFirst(first.memory, second.memory);

function raise(weights: Terms, terms: Terms, share: number): void {
  const scale = share / Math.sqrt(substanceOf(terms));
  for (const [term, weight] of terms)
    if (weight * scale > (weights.get(term) ?? 0)) weights.set(term, weight * scale);
}

function vectorsToList({ vector, codes, numbers, letters, passages }: Query): Terms[] {
  const whole = keyTerms([...codes, ...numbers], [letters, ...passages.map((passage) => passage.letters)]);
  for (const [term, weight] of vector) whole.set(term, weight);
  if (vector.size <= LONG_QUERY) return [whole];
  const groups: Terms[] = [];
  const size = Math.ceil(passages.length / MAX_PASSAGE_LISTS);
  for (let start = 0; start < passages.length; start += size)
    groups.push(new Map(passages.slice(start, start + size).flatMap((passage) => [...passage.vector])));
  return [whole, ...groups];
}
