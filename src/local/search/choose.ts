// Which memories a search returns. Words and meaning each propose some, and one confidence decides on both.
import type { LocalAgentLoopOptions } from "../options.js";

import { DEFAULT_CONFIDENCE, type Evidence, oddsByMeaning, oddsByWords, toOdds } from "./confidence.js";
import type { Hit, Scope } from "./hit.js";
import { isSilenced, type Marks, SAME } from "./marks.js";
import { SAME_VECTOR } from "./meaning/centre.js";
import type { Meaning } from "./meaning/meaning-search.js";
import { type Asked, type Weighed, weigh } from "./weigh.js";
import { isCertain, isOut, type Match } from "./words/match.js";
import type { Query } from "./words/query.js";
import { sidesWith } from "./words/twins.js";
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
/** In a thread, what the words find counts from this cosine on. */
const MIN_IN_THREAD = 0.3;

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
  #byWords({ query, matches, isOwn }: Words, meaning?: Meaning): Hit[] {
    const memories = meaning?.index.memories;
    const whole = meaning?.parts.find(({ isWhole }) => isWhole)?.vector;
    const minOdds = this.#isByScore && !this.#hasModel ? Number.NEGATIVE_INFINITY : this.#minOdds;
    const passes = (match: Match): boolean => !isOut(match) && oddsOfMatch(match) >= minOdds;
    const hits = matches.filter(passes).flatMap((match): (Scored & { counts: boolean }) | [] => {
      const { memory } = match.entry;
      const score = scoreOf(match);
      const vectors = memories?.ready.get(memory.id);
      const isRead = !!whole && !!vectors?.isWhole;
      const odds = oddsOfMatch(match);
      // A `minScore` that was chosen for a model does not suit the words that stand in while it fails.
      if (score < this.#minScore && (vectors || !this.#hasModel)) return [];
      // A thread's vector is mostly that of its earlier questions, so there the model need only not object.
      const leads =
        isRead &&
        (isCertain(match) ||
          (query.isThread && (memories?.cosineTo(memory.id, whole) ?? 0) >= MIN_IN_THREAD));
      return {
        memory,
        score,
        odds: leads ? odds + CERTAIN_ODDS : odds,
        wording: match.closestWording?.text ?? "",
        whole: match.score,
        part: match.partScore,
        counts: leads || !isRead,
      };
    });
    return withoutWeak(hits, isOwn).filter(({ counts }) => counts);
  }

  #byMeaning(words: Words, meaning: Meaning): Hit[] {
    const asked = this.askedOf(words, meaning);
    const hits = meaning.parts.flatMap((part) => {
      const weighed = weigh(part, asked, this.#words, this.#marks);
      const minOdds = this.#isByScore ? Number.NEGATIVE_INFINITY : this.#minOdds;
      return likelyOf(weighed, part, minOdds, words.isOwn).flatMap(([one, odds]): Scored[] => {
        const { entry, closest, isMarked } = one;
        const score = meaning.centre.cosine(part.vector, closest);
        // Two texts can be alike only in being unlike the unrelated sentences.
        const floor = this.#isByScore ? 0 : meaning.centre.unrelatedTo(closest) - ROUNDING;
        if (score < Math.max(floor, this.#minScore) || isMarked) return [];

        const match =
          words.matches.find((one) => one.entry === entry) ?? this.#words.match(words.query, entry);
        const isShared = (): boolean =>
          part.isWhole || entry.wordings.some(({ text }) => text.includes(part.text));
        if (match.isRuledOut || (match.sharesOnlyBoilerplate && isShared())) return [];
        const hit = { memory: entry.memory, score, wording: match.closestWording?.text ?? "" };
        const [whole, ofPart] = part.isWhole ? [score, 0] : [0, score];
        return [{ ...hit, odds: this.#isByScore ? oddsByWords(score) : odds, whole, part: ofPart }];
      });
    });
    return this.#isByScore ? withoutWeak(hits, words.isOwn) : hits;
  }
}

/** Those that reach `minOdds`, each with its odds. */
function likelyOf(
  weighed: Weighed[],
  part: Meaning["parts"][number],
  minOdds: number,
  isOwn: Scope,
): Array<[Weighed, number]> {
  const questionOf = (one: Weighed | undefined): string => one?.entry.wordings[0]?.text ?? "";
  const likely: Array<[Weighed, number]> = [];
  for (const one of weighed) {
    const { entry, cosine, evidence } = one;
    const oddsWith = (evidence: Evidence): number =>
      (cosine >= SAME_VECTOR ? oddsByWords(1) : oddsByMeaning(evidence)) + Math.log(part.odds);
    // A user's own memory need not outdo a shared one, nor "turn it off" its twin, which the model cannot tell from it.
    const asBest = oddsWith({ ...evidence, isBest: 1, behind: 0 });
    if (asBest < minOdds) continue;
    const isExcused =
      evidence.behind === 0 ||
      isOwn(entry.memory) ||
      sidesWith(part.text, questionOf(one), questionOf(weighed[0]));
    const odds = isExcused ? asBest : oddsWith(evidence);
    if (odds >= minOdds) likely.push([one, odds]);
  }
  return likely;
}

export const scoreOf = ({ score, partScore }: Match): number => Math.max(score, partScore);

const oddsOfMatch = (match: Match): number => (match.isExact ? EXACT_ODDS : oddsByWords(scoreOf(match)));

/** Where a score alone decides, a weak one is left out beside a strong one. The answer to a part has no rivals. */
function withoutWeak<One extends Scored>(hits: One[], isOwn: Scope): One[] {
  const [best] = hits.toSorted((first, second) => second.whole - first.whole);
  if (!best) return hits;
  const share = best.memory.wordings?.length ? MIN_SHARE_OF_TAUGHT : MIN_SHARE;
  const bestPart = Math.max(...hits.map(({ part }) => part));
  const needed = share * Math.min(FULL_SCORE, Math.max(best.whole, PART_SHARE * bestPart));
  return hits.filter(({ memory, whole, part }) => part > 0 || whole >= needed || isOwn(memory));
}
