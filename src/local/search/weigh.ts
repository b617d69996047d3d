// The evidence on the memories that are likest to one part of a message, by meaning and words together.
import type { StoredMemory } from "../store/records.js";
import type { Evidence } from "./confidence.js";
import { latestFirst, type Scope } from "./hit.js";
import { blend } from "./likeness.js";
import { isSilenced, type Marks, type NearMark, nearestFirst } from "./marks.js";
import type { Meaning } from "./meaning/meaning-search.js";
import type { Near } from "./meaning/vector-set.js";
import { dot } from "./meaning/vectors.js";
import { keysOf } from "./results.js";
import type { Entry } from "./words/entry.js";
import type { Query } from "./words/query.js";
import { type Terms, termsOf } from "./words/terms.js";
import type { WordIndex } from "./words/word-index.js";

/** In a memory's likeness by meaning, the share of its closest wording. The rest is that of their mean. */
const CLOSEST_SHARE = 0.25;
/** So many of the nearest by meaning are compared by words too. */
const COMPARED = 12;
/** A memory this little behind the best may be a second fact that fits. Each further wording tells them apart better. */
const TIE = 0.12;
const NEAR_MARKS = 6;

export interface Weighed {
  entry: Entry;
  /** Its vector that is closest to the part's. */
  closest: Float32Array;
  cosine: number;
  likeness: number;
  /** A mark is so much closer that nothing else counts. */
  isMarked: boolean;
  evidence: Evidence;
}

export interface Asked {
  query: Query;
  meaning: Meaning;
  inScope: Scope;
  /** The memories that the words propose. */
  proposed: StoredMemory[];
}

const byMeaning = ({ toClosest, toMean }: Near<unknown>): number =>
  toMean + CLOSEST_SHARE * (toClosest - toMean);

/** The likest first. */
export function weigh(
  part: Meaning["parts"][number],
  { query, meaning, inScope, proposed }: Asked,
  words: WordIndex,
  marks: Marks,
): Weighed[] {
  const terms = part.text === query.body ? query.vector : words.toVector(termsOf(part.text));
  const compare = words.comparerFor(terms);
  const ranked = meaning.index.memories
    .nearest(part.vector, inScope, proposed)
    .sort((first, second) => byMeaning(second) - byMeaning(first) || latestFirst(first.owner, second.owner))
    .filter(({ owner }, place) => place < COMPARED || proposed.includes(owner))
    .map((near) => {
      const entry = words.entry(near.owner.id) as Entry;
      const shared = compare(entry);
      return {
        near,
        entry,
        shared,
        keys: keysOf(entry.memory),
        likeness: blend(byMeaning(near), shared.cosine),
      };
    })
    .sort((first, second) => second.likeness - first.likeness);

  // A memory with the same question or fact as another is no rival of it. Unrelated sentences fill a small field.
  const seen = new Set<string>();
  const rivals = ranked.filter(({ keys }) => seen.size + 2 === seen.add(keys.question).add(keys.fact).size);
  const field = [
    ...rivals.map(({ likeness }) => likeness),
    ...meaning.centre.unrelated.map((vector) => blend(dot(part.vector, vector), 0)),
  ].sort((first, second) => second - first);
  const [best = 0, second = 0] = field;
  const crowd = field.slice(2, COMPARED).reduce((sum, likeness) => sum + likeness, 0) / (COMPARED - 2);

  const nearMarks = marks.size > 0 ? marksNear(part.vector, terms, meaning, marks) : [];
  return ranked.map((own) => {
    const { entry } = own;
    // Facts for one question come together, or an old one might come without the one that corrects it.
    const { near, shared, likeness } = ranked.find(({ keys }) => keys.question === own.keys.question) ?? own;
    const [marked, next] = marks.against(entry.memory, nearMarks, query);
    const tie = TIE / Math.max(entry.wordings.length, ranked[0]?.entry.wordings.length ?? 1);
    const isBest = best - likeness < tie;
    const evidence: Evidence = {
      meaning: byMeaning(near),
      ofQuery: shared.ofQuery,
      ofWording: shared.ofWording,
      isBest: Number(isBest),
      behind: isBest ? 0 : best - likeness,
      ahead: Math.max(0, likeness - second),
      crowd,
      untaught: 1 / entry.wordings.length,
      untaughtInCrowd: crowd / entry.wordings.length,
      marks: marked > 0 ? Math.max(0, marked - likeness) : 0,
    };
    const isMarked = marked > 0 && isSilenced(likeness, [marked, next]);
    return { entry, isMarked, closest: own.near.closest, cosine: near.toClosest, likeness, evidence };
  });
}

function marksNear(vector: Float32Array, terms: Terms, { index }: Meaning, marks: Marks): NearMark[] {
  return index.marks
    .nearest(vector, () => true)
    .sort((first, second) => second.toClosest - first.toClosest)
    .slice(0, NEAR_MARKS)
    .map(({ owner: mark, toClosest }) => ({
      mark,
      closeness: blend(toClosest, marks.cosineTo(mark, terms)),
    }))
    .sort(nearestFirst);
}
