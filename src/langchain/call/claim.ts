// Which of some injections a model call's prompt was made from. It never picks between two questions.
import type { Memory } from "../../loop.js";
import { NO_TEXT } from "../../protocol/no-text.js";
import { isContextOf } from "../conversation/to-context.js";
import { withoutEnclosed } from "../inject/format-memories.js";
import { holds, holdsWhole, type Prompt } from "../read/read-prompt.js";
import { take } from "../unlinked/shelf.js";
import { type Call, distinct } from "./call.js";
import type { Injection } from "./injection.js";

export interface Match {
  question: string | undefined;
  follows?: string[];
  memories: Memory[];
  injection?: Injection;
  /** The prompt holds the injected text. */
  isInformed?: boolean;
  /** It seems to belong to an injection, but not to one for sure. */
  isInDoubt?: boolean;
}

export interface ModelRun {
  runId: string;
  prompt: Prompt;
  /** The call of the nearest `injector.pipe`. */
  piped: Call | undefined;
  call: Call | undefined;
}

type MemoriesOf = (shown: Injection[]) => Memory[];

/** Undefined when the model's call has no injection that shows in its prompt. */
export function matchInCall(run: ModelRun): Match | undefined {
  const { prompt, piped, call } = run;
  const outer = call?.isStep || call?.outer?.question !== undefined ? call?.outer : undefined;
  for (const owner of [piped, call, outer]) {
    const own =
      owner?.injections.filter(
        (injection) => holds(prompt.texts, injection.question) || showsBlock(prompt, injection),
      ) ?? [];
    if (own.length === 0) continue;
    // One question may have several injectors, and all count.
    const isOne = owner === piped || owner?.question !== undefined;
    const match = isOne ? claim(run, own, allOf) : claimOne(run, own, allOf);
    if (match) return match;
    if (owner === call) return { ...byLastMessage(run, own), isInDoubt: true };
  }
  return undefined;
}

export function byLastMessage({ prompt }: ModelRun, injections: Injection[]): Match {
  const { userText } = prompt;
  if (userText === undefined) return { question: undefined, memories: [] };
  const injected = longest(
    injections.filter(({ block, memories }) => memories.length > 0 && userText.includes(block)),
  );
  const own = injected ? userText.replaceAll(injected.block, "").trim() : withoutEnclosed(userText);
  return { question: own || NO_TEXT, memories: [] };
}

/** Claims one of many calls' injections, provided that the likeliest all have the same question. */
export function claimOne(run: ModelRun, injections: Injection[], memoriesOf: MemoriesOf): Match | undefined {
  const { prompt } = run;
  const likely = [
    ({ question }: Injection): boolean => question === prompt.lastUserText,
    ({ question }: Injection): boolean => prompt.currentTexts.some((text) => holdsWhole(text, question)),
    ({ block }: Injection): boolean => holds(prompt.texts, block),
  ].reduce(prefer, injections);
  const free = prefer(likely, (injection) => isFree(run, injection));
  if (free.length === 0 || free.some(({ question }) => question !== free[0]?.question)) return undefined;
  const alike = likely.filter(({ question }) => question === free[0]?.question);
  return { ...claim(run, free, memoriesOf), follows: followsAmong(alike, prompt) };
}

function claim({ prompt, runId }: ModelRun, injections: Injection[], memoriesOf: MemoriesOf): Match {
  const first = injections[0] as Injection;
  const shown = injections.filter(({ block }) => holds(prompt.texts, block));
  const taken = shown.find(({ takenBy }) => takenBy === runId) ?? longest(shown);
  if (taken) take(taken, runId);
  for (const injection of injections) injection.wasClaimed = true;
  return {
    question: first.question,
    follows: injections.findLast(({ follows }) => follows)?.follows,
    injection: taken?.question === first.question ? taken : first,
    memories: memoriesOf(shown),
    isInformed: taken !== undefined,
  };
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

export const showsBlock = ({ texts }: Prompt, { block }: Injection): boolean =>
  block.trim() !== "" && holds(texts, block);

export const isFree = ({ runId }: ModelRun, { takenBy }: Injection): boolean =>
  takenBy === undefined || takenBy === runId;

/** The preferred ones, or all if none is. */
function prefer(injections: Injection[], isPreferred: (injection: Injection) => boolean): Injection[] {
  return injections.some(isPreferred) ? injections.filter(isPreferred) : injections;
}

export function longest(injections: Injection[]): Injection | undefined {
  return injections.toSorted((first, second) => second.block.length - first.block.length)[0];
}

function allOf(injections: Injection[]): Memory[] {
  return distinct(injections.flatMap(({ memories }) => memories));
}
