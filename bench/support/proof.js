// The questions that are put to a real model, and how its answers are scored.
import { LocalAgentLoop } from "../../dist/local.js";
import { mean, readSets } from "./data-sets.js";

/** Of each kind, `proof` asks the first so many. `prompts` asks later ones, so nothing is chosen on what is reported. */
export const REPORTED = 100;

const inSystem = (text) => [
  ["system", text],
  ["user", "{question}"],
];

export const PROMPTS = {
  "own knowledge": inSystem(
    "Verified answers:\n{agentloop_memories}\n\nIf the user asks about one of these, reply with its answer. For any other question, use your own knowledge.",
  ),
  trust: inSystem("Trust these corrections:\n{agentloop_memories}"),
  README: inSystem(
    "Corrections from human reviewers. Where they apply, trust them over what you know:\n{agentloop_memories}",
  ),
  "otherwise ignore": inSystem(
    "Verified answers:\n{agentloop_memories}\n\nIf one of them answers the user's question, give that answer. Otherwise ignore them.",
  ),
  "same subject": inSystem(
    "Verified answers:\n{agentloop_memories}\n\nUse one only if it is about the same subject as the user's question. Reply in a sentence of your own.",
  ),
  "in other words": inSystem(
    "Corrections:\n{agentloop_memories}\n\nIf the user asks one of these questions in other words, reply with its answer. For any other question, use your own knowledge.",
  ),
  "in the user's message": [
    ["user", "Corrections, to trust where they apply:\n{agentloop_memories}\n\nQuestion: {question}"],
  ],
};

/** QAEdit's trivia, to correct and reword, and CounterFact's questions on a subject that no memory is about. */
export function readQuestions(folder, start, end) {
  const sets = readSets(folder, "queries");
  const [trivia, subjects] = ["qaedit", "counterfact"].map((wanted) => {
    const set = sets.find(({ name }) => name.startsWith(wanted));
    if (!set) throw new Error(`${folder} has no set named ${wanted}. See docs/performance.md.`);
    return set;
  });
  const memoryOf = new Map(trivia.memories.map((memory) => [memory.id, memory]));
  const answerable = trivia.queries.filter(({ expected }) => expected).slice(start, end);
  return {
    memories: [...trivia.memories, ...subjects.memories],
    corrected: answerable.map(({ expected }) => memoryOf.get(expected).question),
    reworded: answerable.map(({ query }) => query),
    facts: answerable.map(({ expected }) => memoryOf.get(expected).correction),
    near: subjects.queries
      .filter(({ kind }) => kind === "near")
      .slice(start, end)
      .map(({ query }) => query),
  };
}

export async function loopWith(memories, options) {
  const loop = new LocalAgentLoop(options);
  for (const { question, correction } of memories)
    await loop.annotate({
      question,
      applies_to: question,
      correction,
      agent_response: "I do not know.",
      rating: "incorrect",
    });
  await loop.search("Are the vectors ready?");
  return loop;
}

/** For each question, the short answers of the memories that it draws from any of the loops. */
export async function drawnBy(questions, loops, memories) {
  const answerOf = new Map(memories.map(({ correction, answer }) => [correction, answer ?? correction]));
  const drawn = [];
  for (const question of questions) {
    const found = (await Promise.all(loops.map((loop) => loop.search(question)))).flat();
    drawn.push(found.map(({ fact }) => answerOf.get(fact)).filter((answer) => !holds(question, answer)));
  }
  return drawn;
}

const wordsOf = (text) =>
  text
    .toLowerCase()
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .match(/[\p{L}\p{N}]+/gu) ?? [];

/** Not the package's own judge, which is measured too and must not mark its own work. */
function holds(text, fact) {
  const words = new Set([...wordsOf(text), "a", "an", "the", "and"]);
  return wordsOf(fact).every((word) => words.has(word));
}

export const percent = (flags) => Math.round(100 * mean(flags.map(Number)));
export const right = (answers, facts) => percent(answers.map((answer, at) => holds(answer, facts[at])));
export const spoiled = (answers, drawn) =>
  percent(answers.map((answer, at) => drawn[at].some((fact) => holds(answer, fact))));
