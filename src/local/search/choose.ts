// Which memories a search returns. Words and meaning each propose some, and one confidence decides on both.
import type { LocalAgentLoopOptions } from "../options.js";
import type { StoredMemory } from "../store/records.js";
import { DEFAULT_CONFIDENCE, oddsByMeaning, oddsByWords, toOdds } from "./confidence.js";
import type { Hit, Scope } from "./hit.js";
import { isSilenced, type Marks, SAME } from "./marks.js";
import { SAME_VECTOR } from "./meaning/centre.js";
import type { Meaning } from "./meaning/meaning-search.js";
import { dot } from "./meaning/vectors.js";
import { type Asked, weigh } from "./weigh.js";
import { isCertain, isOut, type Match } from "./words/match.js";
import type { Query } from "./words/query.js";
import type { WordIndex } from "./words/word-index.js";

/** An exact wording, or a code, goes before whatever is only likely. */
const EXACT_ODDS = 100;
const CERTAIN_ODDS = 20;
/** A score with less than this share of the best one is left out. Wordings make the best one surer. */
const MIN_SHARE_OF_TAUGHT = 0.78;
const MIN_SHARE = 0.72;
/** Beyond this, the best has the query's very words, which says nothing more against the others. */
const FULL_SCORE = 0.8;
/** A question that is found inside a message sets a lower bar, as the rest may ask something else. */
const PART_SHARE = 0.55;
/** Scores are told to four places, and one that is told as `minScore` reaches it. */
const ROUNDING = 0.00005;
/** So many of the best by words are weighed by meaning, whatever their vectors. */
const PROPOSED = 4;

/** What the words make of a message. */
export interface Words {
  query: Query;
  matches: Match[];
  inScope: Scope;
  /** Whether a memory is the asking user's private one. */
  isOwn: Scope;
}

/** A hit, with its score for the whole message and for the one part that it answers, or 0. */
type Scored = Hit & { whole: number; part: number };

export class Chooser {
  readonly #words: WordIndex;
  readonly #marks: Marks;
  readonly #minScore: number;
  readonly #minOdds: number;
  /** `minScore` was given, and `minConfidence` was not. */
  readonly #isByScore: boolean;
  readonly #hasModel: boolean;

  constructor(
    words: WordIndex,
    marks: Marks,
    { minScore, minConfidence, embeddings }: LocalAgentLoopOptions,
  ) {
    this.#words = words;
    this.#marks = marks;
    this.#minScore = (minScore ?? 0) - ROUNDING;
    this.#minOdds = Math.min(EXACT_ODDS, toOdds(minConfidence ?? DEFAULT_CONFIDENCE));
    this.#isByScore = minScore !== undefined && minConfidence === undefined;
    this.#hasModel = embeddings !== undefined;
  }

  /** Without `meaning`, by words alone. A memory may come twice. */
  choose(words: Words, meaning?: Meaning): Hit[] {
    const byWords = this.#byWords(words, meaning);
    const hits = meaning ? [...byWords, ...this.#byMeaning(words, meaning)] : byWords;
    if (hits.length === 0) return hits;
    const near = this.#marks.nearByWords(words.query);
    const same = near.filter(({ closeness }) => closeness === SAME);
    // Meaning has weighed the marks already, but nothing outweighs the marked question itself.
    return hits.filter(
      (hit, place) =>
        !isSilenced(
          hit.score,
          this.#marks.against(hit.memory, place < byWords.length ? near : same, words.query),
        ),
    );
  }

  /** What `weigh` needs. */
  askedOf({ query, matches, inScope }: Words, meaning: Meaning): Asked {
    const best = matches.toSorted((first, second) => scoreOf(second) - scoreOf(first)).slice(0, PROPOSED);
    return { query, meaning, inScope, proposed: best.map(({ entry }) => entry.memory) };
  }

  /** Beside a model, words find what they are certain of, and stand in where it has no vector to go by. */
  #byWords({ matches, isOwn }: Words, meaning?: Meaning): Hit[] {
    const vectorsOf = ({ id }: StoredMemory): { isWhole: boolean } | undefined =>
      meaning?.index.memories.ready.get(id);
    const isRead = (memory: StoredMemory): boolean =>
      !!meaning?.parts[0]?.isWhole && !!vectorsOf(memory)?.isWhole;
    const hits = matches.flatMap((match): Array<Scored & { counts: boolean }> => {
      const { memory } = match.entry;
      const score = scoreOf(match);
      const isSure = match.isExact || (isRead(memory) && isCertain(match));
      const odds = match.isExact ? EXACT_ODDS : oddsByWords(score) + (isSure ? CERTAIN_ODDS : 0);
      // A `minScore` that was chosen for a model does not suit the words that stand in while it fails.
      const minScore = this.#hasModel && !vectorsOf(memory) ? 0 : this.#minScore;
      const minOdds = this.#isByScore && !this.#hasModel ? Number.NEGATIVE_INFINITY : this.#minOdds;
      if (isOut(match) || score < minScore || odds < minOdds) return [];
      const wording = match.closestWording?.text ?? "";
      return [
        {
          memory,
          score,
          odds,
          wording,
          whole: match.score,
          part: match.partScore,
          counts: isSure || !isRead(memory),
        },
      ];
    });
    return withoutWeak(hits, isOwn).filter(({ counts }) => counts);
  }

  #byMeaning(words: Words, meaning: Meaning): Hit[] {
    const asked = this.askedOf(words, meaning);
    const hits = meaning.parts.flatMap((part) =>
      weigh(part, asked, this.#words, this.#marks).flatMap(
        ({ entry, closest, likeness, marks, evidence }): Scored[] => {
          const { memory } = entry;
          // A user's own memory need not outdo a shared one.
          let odds =
            oddsByMeaning(words.isOwn(memory) ? { ...evidence, behind: 0 } : evidence) + Math.log(part.odds);
          if (dot(part.vector, closest) >= SAME_VECTOR) odds = Math.max(odds, oddsByWords(1));
          if ((odds < this.#minOdds && !this.#isByScore) || (marks[0] > 0 && isSilenced(likeness, marks)))
            return [];
          const score = meaning.centre.cosine(part.vector, closest);
          if (score < this.#minScore) return [];

          const match =
            words.matches.find((one) => one.entry === entry) ?? this.#words.match(words.query, entry);
          const isBoilerplate =
            match.sharesOnlyBoilerplate &&
            (part.isWhole || entry.wordings.some(({ text }) => text.includes(part.text)));
          if (match.isRuledOut || isBoilerplate) return [];
          const wording = match.closestWording?.text ?? "";
          const [whole, ofPart] = part.isWhole ? [score, 0] : [0, score];
          return [
            {
              memory,
              score,
              odds: this.#isByScore ? oddsByWords(score) : odds,
              wording,
              whole,
              part: ofPart,
            },
          ];
        },
      ),
    );
    return this.#isByScore ? withoutWeak(hits, words.isOwn) : hits;
  }
}

export const scoreOf = ({ score, partScore }: Match): number => Math.max(score, partScore);

/** Where a score alone decides, a weak one is left out beside a strong one. The answer to a part has no rivals. */
function withoutWeak<One extends Scored>(hits: One[], isOwn: Scope): One[] {
  const [best] = hits.toSorted((first, second) => second.whole - first.whole);
  if (!best) return hits;
  const share = best.memory.wordings?.length ? MIN_SHARE_OF_TAUGHT : MIN_SHARE;
  const bestPart = Math.max(...hits.map(({ part }) => part));
  const needed = share * Math.min(FULL_SCORE, Math.max(best.whole, PART_SHARE * bestPart));
  return hits.filter(({ memory, whole, part }) => part > 0 || whole >= needed || isOwn(memory));
}
