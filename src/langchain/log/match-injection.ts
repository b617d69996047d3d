import type { Memory } from "../../loop.js";
import { NO_TEXT } from "../../protocol/no-text.js";
import type { CallOptions } from "../call-options.js";
import { isContextOf } from "../conversation/to-context.js";
import { withoutEnclosed } from "../inject/format-memories.js";
import { type Injection, recentInjections, take } from "../inject/injections.js";
import type { Prompt } from "../read/read-prompt.js";
import { distinct } from "./build-turn.js";

export interface Match {
  question: string | undefined;
  follows?: string[];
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
  const own = run.linked?.filter((injection) => isUsedBy(run.prompt, injection)) ?? [];
  if (own.length > 0) return byOwnChain(run, own) ?? byLastMessage(run, []);
  const recent = recentInjections();
  return byText(run, recent) ?? byLastMessage(run, recent);
}

/** Case 1: the prompt uses injections of its own chain call. A chain may have several injectors, and all count. */
function byOwnChain(run: ModelRun, own: Injection[]): Match | undefined {
  const candidates = prefer(own, isLastMessageOf(run));
  const match = claim(run, candidates, allOf);
  return match && { ...match, follows: candidates.findLast(({ follows }) => follows)?.follows };
}

/** Case 2: nothing links the call to an injection, but the prompt holds the text of a recent one. */
function byText(run: ModelRun, recent: Injection[]): Match | undefined {
  const fitting = recent.filter((injection) => fitsByText(run, injection));
  const isFree = ({ takenBy }: Injection): boolean => takenBy === undefined || takenBy === run.runId;
  const candidates = prefer(fitting, isLastMessageOf(run));
  const match = claim(run, prefer(candidates, isFree), agreedOn);
  const alike = candidates.filter(({ question }) => question === match?.question);
  return match && { ...match, follows: followsAmong(alike, run.prompt) };
}

/** Case 3: no injection fits, or several questions do. The question is the last user message, less any facts. */
function byLastMessage({ prompt, linked = [] }: ModelRun, recent: Injection[]): Match {
  return { question: withoutFacts(prompt.lastUserText, [...linked, ...recent]), memories: [] };
}

/** Takes one of the candidates for this run, provided that they all have the same question. */
function claim(
  { prompt, runId }: ModelRun,
  candidates: Injection[],
  memoriesOf: (shown: Injection[]) => Memory[],
): Match | undefined {
  const [first] = candidates;
  if (!first || candidates.some(({ question }) => question !== first.question)) return undefined;
  const shown = candidates.filter(({ block }) => holds(prompt.texts, block));
  const injection = candidates.find(({ takenBy }) => takenBy === runId) ?? longest(shown) ?? first;
  take(injection, runId);
  for (const candidate of candidates) candidate.wasClaimed = true;
  return { question: first.question, injection, memories: memoriesOf(shown) };
}

/** Many threads ask "Why?" at once, and none may be given another's earlier questions. */
function followsAmong(injections: Injection[], { texts }: Prompt): string[] | undefined {
  const isShown = ({ follows }: Injection): boolean =>
    follows?.every((line) => isContextOf(line, texts)) === true;
  const [first, ...others] = prefer(injections, isShown);
  return others.every(({ follows }) => follows?.join("\n") === first?.follows?.join("\n"))
    ? first?.follows
    : undefined;
}

function isLastMessageOf({ prompt }: ModelRun): (injection: Injection) => boolean {
  return ({ question }) => question === prompt.lastUserText;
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

/** The preferred ones, or all if none is. */
function prefer(injections: Injection[], isPreferred: (injection: Injection) => boolean): Injection[] {
  return injections.some(isPreferred) ? injections.filter(isPreferred) : injections;
}

function longest(injections: Injection[]): Injection | undefined {
  return injections.toSorted((first, second) => second.block.length - first.block.length)[0];
}

function allOf(injections: Injection[]): Memory[] {
  return distinct(injections.flatMap(({ memories }) => memories));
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
  if (userText === undefined) return undefined;
  const own = injected ? userText.replaceAll(injected.block, "").trim() : withoutEnclosed(userText);
  return own || NO_TEXT;
}
