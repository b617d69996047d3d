// The judge that needs no key. It asks whether the answer carries what the fact adds to the question.
import type { Pair, Verdict } from "../results.js";
import { type Comparison, compare } from "./comparison.js";
import { DOUBTS } from "./doubts.js";
import { amountsIn, carriesMeaning, type Text } from "./read-text.js";
import { MEASURES } from "./word-lists.js";

/** Words that share so many first letters may be forms of one. */
const SAME_ROOT = 6;
/** Some doubts weigh each word against every other. */
const MAX_FACT_WORDS = 500;

const holds = (reason: string): Verdict => ({ agrees: true, reason });
const fails = (reason: string): Verdict => ({ agrees: false, reason });
const unsure = (reason: string): Verdict => ({
  agrees: undefined,
  reason: `${reason} Give the check a \`judge\`, such as a chat model, to decide it.`,
});

export function judgeByRule(pair: Pair): Verdict {
  if (pair.answer.trim() === "") return fails("The answer is empty.");
  if (tidy(pair.answer) === tidy(pair.fact)) return holds("The answer restates the fact.");
  const texts = compare(pair);
  const { fact, answer, wrong, keys } = texts;
  if (
    tidy(pair.answer) === tidy(pair.wrongAnswer ?? "") ||
    (saysSame(answer, wrong) && !saysSame(fact, wrong))
  )
    return fails("The answer is the one that was corrected.");
  if (fact.words.length > MAX_FACT_WORDS) return unsure("The fact is too long to be compared word by word.");
  if (fact.stance && answer.stance && fact.stance !== answer.stance)
    return fails(`The answer says "${answer.stance}", where the fact says "${fact.stance}".`);
  if (keys.size === 0) return byStance(texts);
  if (isOpposite(texts))
    return fails(`The answer ${answer.has("not") ? "adds a" : "lacks the fact's"} negation.`);

  const missing = [...keys].filter((key) => !answer.has(key));
  if (missing.length > 0) return byWhatIsMissing(texts, `The answer lacks ${fact.quote(missing)}.`);
  const found = `The answer has ${fact.quote([...keys])}`;
  for (const [says, find] of DOUBTS) {
    const words = find(texts);
    if (words.length > 0) return unsure(`${found}, but ${says} ${answer.quote(words)}.`);
  }
  return holds(`${found}.`);
}

/** The fact is a bare yes or no, or has no words. */
function byStance({ fact, answer, adds }: Comparison): Verdict {
  if (!fact.stance) return unsure("The fact has no word to look for.");
  if (!answer.stance) return unsure(`The answer does not open with "${fact.stance}".`);
  const more = answer.words.filter((word) => (word === "not" ? fact.stance === "yes" : adds(word)));
  const says = `The answer says "${fact.stance}"`;
  return more.length > 0 ? unsure(`${says}, but adds ${answer.quote(more)}.`) : holds(`${says}.`);
}

/** The fact's own words, with a negation put in or taken out. */
function isOpposite({ fact, answer, adds }: Comparison): boolean {
  if (fact.has("not") === answer.has("not") || answer.sentences.length > fact.sentences.length) return false;
  const meant = fact.words.filter((word) => word !== "not" && carriesMeaning(word));
  return (
    meant.length > 0 && meant.every(answer.has) && answer.words.every((word) => word === "not" || !adds(word))
  );
}

function byWhatIsMissing(texts: Comparison, lacks: string): Verdict {
  const { question, fact, answer, keys, isStatement, isEnglish, isNew, adds } = texts;
  const rivals = amountsIn(answer.words).filter(({ number }) => isNew(number));
  for (const { number, unit } of amountsIn(fact.words).filter(({ number }) => !answer.has(number))) {
    const rival = rivals.find((other) => (unit ? other.unit === unit : !isStatement || rivals.length === 1));
    if (rival) return fails(`The answer has another number: ${rival.number}, where the fact has ${number}.`);
  }
  const roots = new Set(answer.words.map((word) => word.slice(0, SAME_ROOT)));
  if ([...keys].some((key) => key !== "not" && roots.has(key.slice(0, SAME_ROOT)))) return unsure(lacks);
  // Nothing of the fact is there. A name has no other words; all else may, unless the answer keeps to the question's.
  const mayBeReworded = isStatement
    ? !isEnglish || rivals.length > 0 || !answer.words.filter(carriesMeaning).some(question.has)
    : !fact.hasName && answer.words.filter(adds).length > keys.size + 2;
  const declines = answer.has("i") && answer.has("not");
  const mayBeConverted = fact.words.some((word) => MEASURES.has(word)) && rivals.length > 0;
  return (mayBeReworded || mayBeConverted) && !declines ? unsure(lacks) : fails(lacks);
}

function saysSame(first: Text, second: Text): boolean {
  const [one, other] = [first, second].map(({ words }) => words.filter(carriesMeaning).join(" "));
  return one !== "" && one === other && first.stance === second.stance;
}

const tidy = (text: string): string => text.trim().split(/\s+/).join(" ");
