// What makes two questions different although their letters and their vectors are all but the same.
import { foldForSearch } from "../../support/text/fold-for-search.js";
import { splitWords } from "../../support/text/words.js";
import { opposes } from "../search/likeness.js";
import { WORD_WEIGHTS } from "../search/words/common-words.js";
import { MAX_COMPARED } from "./question.js";

/** Any other ending is taken for another word, as in "employer" and "employee". */
const ENDING = /(?<=\p{L}{3})(?:ing|ed|es|e|s)$/u;
const CURRENCY = /\p{Sc}/gu;
/** "t" is what is left of "can't". */
const DENIAL = /^(?:not?|t|never|cannot|(?:ca|do|did|does|is|wo)nt|nicht|keine?|pas|nao|non|niet|не|不|没)$/;
const DENIED = "not";
const ASKING = /^(?:when|where|why|who|how)$/;
/** Words that weigh less than this, such as "the" and "please", are no detail. */
const MIN_WEIGHT = 0.5;
/** So many characters alike at the start or the end are a template, which drowns the rest of a vector. */
const TEMPLATE = 60;

export function differInDetail(one: string, other: string): boolean {
  // What was cut from the middle of a long paste may be all that differs.
  if (Math.max(one.length, other.length) > MAX_COMPARED || opposes(one, other)) return true;
  const [ours, theirs] = [stemsOf(one), stemsOf(other)];
  if (ours.includes(DENIED) !== theirs.includes(DENIED)) return true;

  const onlyOurs = ours.filter((stem) => !theirs.includes(stem)).length;
  const onlyTheirs = theirs.filter((stem) => !ours.includes(stem)).length;
  // "From Oslo to Rome" and "from Rome to Oslo".
  if (onlyOurs + onlyTheirs === 0) return ours.filter((stem, place) => stem !== theirs[place]).length === 2;
  if (one.slice(0, TEMPLATE) === other.slice(0, TEMPLATE) || one.slice(-TEMPLATE) === other.slice(-TEMPLATE))
    return true;
  // "By day" and "by night", or "premium" and "premium plus".
  return Math.max(onlyOurs, onlyTheirs) === 1;
}

function stemsOf(text: string): string[] {
  const stems = splitWords(foldForSearch(text)).flatMap((word) => {
    if (DENIAL.test(word)) return DENIED;
    return (WORD_WEIGHTS.get(word) ?? 1) >= MIN_WEIGHT || ASKING.test(word) ? word.replace(ENDING, "") : [];
  });
  return [...new Set([...stems, ...(text.match(CURRENCY) ?? [])])];
}
