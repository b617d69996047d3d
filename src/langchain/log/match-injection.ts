import type { Memory } from "../../loop.js";
import { NO_TEXT } from "../../protocol/no-text.js";
import type { CallOptions } from "../call-options.js";
import { type Injection, recentInjections, take } from "../inject/injections.js";
import type { Prompt } from "../read/read-prompt.js";

export interface Match {
  question: string | undefined;
  memories: Memory[];
  injection?: Injection;
}

interface ModelRun {
  runId: string;
  prompt: Prompt;
  call: CallOptions;
  /** The injections of the same chain call, where LangChain lets us know them. */
  linked: Injection[] | undefined;
}

/** Finds what the user asked, and what was injected, for one model call. It never picks between two questions. */
export function matchInjection(run: ModelRun): Match {
  const linked = run.linked?.filter((injection) => isUsedBy(run.prompt, injection)) ?? [];
  const strangers = linked.length > 0 ? [] : recentInjections();
  const candidates = narrow(linked.length > 0 ? linked : strangers.filter((one) => fitsByText(run, one)), [
    ({ question }) => question === run.prompt.lastUserText,
    ({ takenBy }) => linked.length > 0 || takenBy === undefined || takenBy === run.runId,
  ]);
  const [first] = candidates;
  if (!first || candidates.some(({ question }) => question !== first.question)) {
    return {
      question: withoutFacts(run.prompt.lastUserText, [...(run.linked ?? []), ...strangers]),
      memories: [],
    };
  }

  const shown = candidates.filter(({ block }) => holds(run.prompt.texts, block));
  const injection = candidates.find(({ takenBy }) => takenBy === run.runId) ?? longest(shown) ?? first;
  take(injection, run.runId);
  return {
    question: first.question,
    injection,
    memories: linked.length > 0 ? allOf(shown) : agreedOn(shown),
  };
}

function isUsedBy(prompt: Prompt, { question, block, memories }: Injection): boolean {
  return (
    holds(prompt.texts, question) ||
    (block.trim() !== "" && holds(prompt.texts, block) && memories.length > 0)
  );
}

/** With text as the only evidence, both the block and the question must be there. */
function fitsByText({ prompt, call, runId }: ModelRun, injection: Injection): boolean {
  const { question, block, memories, takenBy } = injection;
  const differs = (key: keyof Injection["call"]): boolean =>
    injection.call[key] !== undefined && call[key] !== undefined && injection.call[key] !== call[key];
  if (differs("user_id") || differs("session_id") || differs("thread_id")) return false;
  if (question === prompt.lastUserText) return holds(prompt.texts, block);

  // A block without facts is the same for everyone, so it vouches for one call only; a blank one for none.
  const isSpent = memories.length === 0 && takenBy !== undefined && takenBy !== runId;
  if (isSpent || block.trim() === "" || !holds(prompt.currentTexts, question)) return false;
  return (
    holds(prompt.texts, block) &&
    prompt.currentTexts.some((text) => holdsWhole(text.replace(block, ""), question))
  );
}

const holds = (texts: string[], part: string): boolean => texts.some((text) => text.includes(part));

/** "order 1" is not in "order 12". */
function holdsWhole(text: string, part: string): boolean {
  const splitsWord = (index: number): boolean => /^[a-z\d]{2}$/i.test(text.substring(index - 1, index + 1));
  for (let index = text.indexOf(part); index !== -1; index = text.indexOf(part, index + 1)) {
    if (!splitsWord(index) && !splitsWord(index + part.length)) return true;
  }
  return false;
}

/** Applies each preference that leaves something. */
function narrow(injections: Injection[], preferences: Array<(injection: Injection) => boolean>): Injection[] {
  return preferences.reduce(
    (left, prefers) => (left.some(prefers) ? left.filter(prefers) : left),
    injections,
  );
}

function longest(injections: Injection[]): Injection | undefined {
  return injections.toSorted((first, second) => second.block.length - first.block.length)[0];
}

/** One chain may have several injectors. */
function allOf(injections: Injection[]): Memory[] {
  return [
    ...new Map(
      injections.flatMap(({ memories }) => memories).map((one) => [one.id || one.fact, one]),
    ).values(),
  ];
}

/** A shorter block may be just the start of the right one. Equal blocks with other ids cannot be told apart. */
function agreedOn(injections: Injection[]): Memory[] {
  const best = longest(injections);
  const ids = ({ memories }: Injection): string => memories.map(({ id }) => id).join();
  return !best || injections.some((one) => one.block === best.block && ids(one) !== ids(best))
    ? []
    : best.memories;
}

function withoutFacts(userText: string | undefined, injections: Injection[]): string | undefined {
  const injected = longest(
    injections.filter(({ block, memories }) => memories.length > 0 && userText?.includes(block)),
  );
  return injected ? userText?.replaceAll(injected.block, "").trim() || NO_TEXT : userText;
}
