import { lettersOf } from "../../../support/text/fold-for-search.js";
import type { StoredMemory } from "../../store/records.js";
import { latestFirst, type Scope } from "../hit.js";
import { weighCodes } from "./code-rules.js";
import { codesOfMemory, type Entry, wordingsOf } from "./entry.js";
import { codeTerm, keyTerms } from "./key-terms.js";
import { either, FACT_WEIGHT, isOut, type Match, match, type Tools } from "./match.js";
import { bodyOf, withoutMentions } from "./messages.js";
import { PackedScorer, pack, termIdsIn } from "./packed.js";
import { scoreFollowUp, scoreSecondQuestion } from "./parts.js";
import { type Query, readQuery } from "./query.js";
import { TermIndex } from "./term-index.js";
import { substanceOf, type Terms, termsOf } from "./terms.js";

/** How many memories are scored exactly. Among more, more come close by chance. */
const shortlistSize = (memories: number): number => Math.max(20, Math.round(Math.sqrt(memories) / 4));
/** A message with more terms gets shortlists for its passages too, as its question may drown in the rest. */
const LONG_QUERY = 120;
const MAX_PASSAGE_LISTS = 8;

/** So few characters around a message's body say nothing that is worth a second reading. */
const MAX_GREETING = 8;

/** What a query's terms and a memory's have in common. */
export interface Shared {
  /** To the mean of its wordings. */
  cosine: number;
  /** The share of the query that the memory holds. */
  ofQuery: number;
  /** The share of a wording that the query holds, at most. */
  ofWording: number;
}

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
    raise(weights, fact, FACT_WEIGHT);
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

  /** A message is read without its greeting and signature, and then whole, in case these were misjudged. */
  read(message: string): [Query, ...Query[]] {
    const [whole, body] = [withoutMentions(message), bodyOf(message)];
    const isStored = (code: string): boolean => this.#index.idOf(codeTerm(code)) !== undefined;
    const read = (text: string): Query => readQuery(whole, text, this.toVector, isStored);
    return whole.length - body.length > MAX_GREETING ? [read(body), read(whole)] : [read(body)];
  }

  /** The matches of the likeliest memories in scope, by the reading that fits each best. */
  search([query, ...others]: [Query, ...Query[]], inScope: Scope): Match[] {
    const best = new Map(this.#search(query, inScope).map((one) => [one.entry, one]));
    for (const one of others.flatMap((other) => this.#search(other, inScope))) {
      const known = best.get(one.entry) ?? this.match(query, one.entry);
      best.set(one.entry, isOut(one) || isOut(known) || known.score >= one.score ? known : one);
    }
    return [...best.values()];
  }

  match(query: Query, entry: Entry): Match {
    this.#tools.scorer.setQuery(query.vector);
    return match(query, entry, this.#tools);
  }

  /** Gives a function that compares these terms with a memory's. Use it up before anything else is searched. */
  comparerFor(vector: Terms): (entry: Entry) => Shared {
    const { scorer } = this.#tools;
    scorer.setQuery(vector);
    return ({ packed }) => {
      const [, ...fields] = scorer.overlaps(packed);
      const wordings = fields.slice(1);
      return {
        cosine: scorer.cosineToSum(packed, wordings),
        ofQuery: scorer.heldBy(packed, fields),
        ofWording: Math.max(...wordings.map(({ coverage }) => coverage)),
      };
    };
  }

  #search(query: Query, inScope: Scope): Match[] {
    const entries = new Set<Entry>();
    const count = shortlistSize(this.#entries.size);
    const accepts = ({ memory }: Entry): boolean => inScope(memory);
    for (const vector of vectorsToList(query))
      for (const entry of this.#index.shortlist(vector, count, accepts, byAge)) entries.add(entry);

    this.#tools.scorer.setQuery(query.vector);
    const all = [...entries].map((entry) => match(query, entry, this.#tools));
    const matches = all.filter((one) => !isOut(one));
    const codeWeights = weighCodes(matches.map((one) => one.sharedCodes));
    for (const [place, one] of matches.entries()) {
      one.codeWeight = codeWeights[place] as number;
      one.score = either(one.score, one.codeWeight);
    }
    if (query.isThread) scoreFollowUp(query, matches, this.toVector);
    else if (query.vector.size <= LONG_QUERY) scoreSecondQuestion(query, matches, this.toVector);
    return all;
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
