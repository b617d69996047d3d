// What is left of a shared memory once one user's words are gone from it.
import { withoutEmpty } from "../../../support/without-empty.js";
import { questionKey } from "../../store/keys.js";
import type { MemoryRecord } from "../../store/records.js";
import { askersOf, withAskers, withoutAskers, withWordings } from "../wordings.js";
import type { HeirOf } from "./heirs.js";

const ERASED = "(erased)";

export function withoutWords(given: MemoryRecord, user: string, heirOf: HeirOf): MemoryRecord {
  const memory = handedOn(given, user, heirOf);
  const words = askersOf(memory);
  const theirs = new Set(words.flatMap(([text, asker]) => (asker === user ? text : [])));
  const {
    question,
    follows = [],
    applies_to,
    agent_response,
    wordings = [],
    ...kept
  } = withoutAskers(memory);
  const shown = applies_to !== undefined && !theirs.has(applies_to) ? applies_to : undefined;
  const others = wordings.filter((text) => !theirs.has(text));
  const keepsContext = ![...follows, question].some((text) => theirs.has(text));
  const rest = withWordings(
    {
      ...kept,
      // A memory needs a question: a reviewer's own, else another user's, else its fact.
      question: theirs.has(question) ? (shown ?? others[0] ?? memory.fact) : question,
      ...withoutEmpty({ follows: keepsContext ? follows : [], applies_to: shown }),
      agent_response: theirs.has(agent_response) ? ERASED : agent_response,
    },
    others,
  );
  return withAskers(
    rest,
    words.filter(([, asker]) => asker !== user),
  );
}

/** For when another memory has the question that stands in. That becomes a wording, still under its asker's name. */
export function withOwnQuestion(memory: MemoryRecord): MemoryRecord {
  const { id, question, fact, wordings = [] } = memory;
  return withWordings(
    { ...memory, question: `${fact} (${id})` },
    question === fact ? wordings : [question, ...wordings],
  );
}

function handedOn(memory: MemoryRecord, user: string, heirOf: HeirOf): MemoryRecord {
  // A follow-up is handed on whole or not at all: without its subject it would answer any conversation.
  const asked = [...(memory.follows ?? []), memory.question];
  const parts = new Set(asked.map(questionKey));
  const wordingWith = (text: string): string => (parts.has(questionKey(text)) ? asked.join("\n") : text);
  return withAskers(
    withoutAskers(memory),
    askersOf(memory).map(([text, asker]) => [text, (asker === user && heirOf(wordingWith(text))) || asker]),
  );
}
