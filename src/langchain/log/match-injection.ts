import type { Memory } from "../../loop.js";
import { NO_TEXT } from "../../protocol/no-text.js";
import { type Call, distinct } from "../call/call.js";
import { type Injection, recentInjections, take } from "../call/injections.js";
import type { CallOptions } from "../call-options.js";
import { isContextOf } from "../conversation/to-context.js";
import { withoutEnclosed } from "../inject/format-memories.js";
import type { Prompt } from "../read/read-prompt.js";

export interface Match {
  question: string | undefined;
  follows?: string[];
  memories: Memory[];
  injection?: Injection;
  /** The prompt holds the injected text. */
  isInformed?: boolean;
  /** It seems to belong to an injection, but not to one for sure. */
  isInDoubt?: boolean;
  /** The prompt holds an answer that was given a moment ago, and not its facts: it is a grader's. */
  isAfterTheAnswer?: boolean;
}

interface ModelRun {
  runId: string;
  prompt: Prompt;
  options: CallOptions;
  traits: unknown[];
  /** The call of the nearest `injector.pipe`. */
  piped: Call | undefined;
  call: Call | undefined;
}

/** Finds what the user asked, and what was injected, for one model call. It never picks between two questions. */
export function matchInjection(run: ModelRun): Match {
  const { prompt, piped, call } = run;
  const outer = call?.isStep || call?.outer?.question !== undefined ? call?.outer : undefined;
  for (const owner of [piped, call, outer]) {
    const own = owner?.injections.filter((injection) => isUsedBy(prompt, injection)) ?? [];
    if (own.length === 0) continue;
    // One question may have several injectors, and all count.
    const isOne = owner === piped || owner?.question !== undefined;
    const match = isOne ? claim(run, own, allOf) : claimOne(run, own, allOf);
    if (match) return match;
    if (owner === call) return { ...byLastMessage(run, own), isInDoubt: true };
  }
  return fromShelf(run, recentInjections());
}

/** Nothing links the model call to an injection, so its prompt has to. */
function fromShelf(run: ModelRun, recent: Injection[]): Match {
  const { prompt, options } = run;
  const differs = (injection: Injection): boolean =>
    (["user_id", "session_id", "thread_id"] as const).some((key) => {
      const [theirs, ours] = [injection.options[key], options[key]];
      return theirs !== undefined && ours !== undefined && theirs !== ours;
    });
  const possible = recent.filter((injection) => !differs(injection));
  const fitting = possible.filter((injection) => fitsByText(run, injection));
  const byText = claimOne(run, prefer(fitting, isAmong(closest(run, fitting))), agreedOn);
  if (byText) return byText;

  const kin = closest(run, possible);
  const holdsAnswer = ({ answer }: Injection): boolean =>
    Boolean(answer) && holds(prompt.currentTexts, answer as string);
  const isShown = ({ block }: Injection): boolean => block.trim() !== "" && holds(prompt.texts, block);
  // The question was rewritten on its way here.
  const waiting = kin.filter((injection) => injection.takenBy === undefined && isShown(injection));
  const isLater = kin.some((injection) => holdsAnswer(injection) && isShown(injection) && !waiting.length);
  const byKin = fitting.length > 0 || isLater ? undefined : claimOne(run, waiting, agreedOn);
  if (byKin) return byKin;

  const isAfterTheAnswer =
    kin.length === 1 && kin.every((one) => holdsAnswer(one) && !isShown(one) && sharesObject(run, one));
  const isBeforeIt = kin.some(
    ({ takenBy, question }) =>
      !takenBy && question !== prompt.lastUserText && holds(prompt.currentTexts, question),
  );
  const isInDoubt =
    !isAfterTheAnswer && !run.call && (fitting.length > 0 || waiting.length > 0 || isBeforeIt);
  return { ...byLastMessage(run, recent), isInDoubt, isAfterTheAnswer };
}

/** The injections that have the most in common with the run, and at least something. */
function closest({ traits }: ModelRun, injections: Injection[]): Injection[] {
  const shared = injections.map(
    (injection) => injection.traits.filter((trait) => traits.includes(trait)).length,
  );
  const most = Math.max(1, ...shared);
  return injections.filter((_, index) => shared[index] === most);
}

function sharesObject({ traits }: ModelRun, injection: Injection): boolean {
  return injection.traits.some((trait) => typeof trait === "object" && traits.includes(trait));
}

function byLastMessage({ prompt }: ModelRun, injections: Injection[]): Match {
  const { userText } = prompt;
  if (userText === undefined) return { question: undefined, memories: [] };
  const injected = longest(
    injections.filter(({ block, memories }) => memories.length > 0 && userText.includes(block)),
  );
  const own = injected ? userText.replaceAll(injected.block, "").trim() : withoutEnclosed(userText);
  return { question: own || NO_TEXT, memories: [] };
}

type MemoriesOf = (shown: Injection[]) => Memory[];

/** Claims one of many calls' injections, provided that the likeliest all have the same question. */
function claimOne(run: ModelRun, injections: Injection[], memoriesOf: MemoriesOf): Match | undefined {
  const { prompt, runId } = run;
  const likely = [
    ({ question }: Injection): boolean => question === prompt.lastUserText,
    ({ question }: Injection): boolean => prompt.currentTexts.some((text) => holdsWhole(text, question)),
    ({ block }: Injection): boolean => holds(prompt.texts, block),
  ].reduce(prefer, injections);
  const free = prefer(likely, ({ takenBy }) => takenBy === undefined || takenBy === runId);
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

function isUsedBy({ texts }: Prompt, { question, block }: Injection): boolean {
  return holds(texts, question) || (block.trim() !== "" && holds(texts, block));
}

/** With text as the only evidence, both the block and the question must be there. */
function fitsByText({ prompt, runId, call }: ModelRun, injection: Injection): boolean {
  const { question, block, memories, takenBy } = injection;
  const isAsked =
    question === prompt.lastUserText || question === prompt.userText || question === call?.question;
  if (isAsked) return holds(prompt.texts, block);

  // A block without facts is the same for everyone, so it vouches for one call only; a blank one for none.
  const isSpent = memories.length === 0 && takenBy !== undefined && takenBy !== runId;
  if (isSpent || block.trim() === "" || !holds(prompt.currentTexts, question)) return false;
  return (
    holds(prompt.texts, block) &&
    prompt.currentTexts.some((text) => holdsWhole(text.replace(block, ""), question))
  );
}

/** A question may have come in several messages. */
const holds = (texts: string[], part: string): boolean =>
  texts.some((text) => text.includes(part)) || (part.includes("\n") && texts.join("\n").includes(part));

/** "order 1" is not in "order 12". */
function holdsWhole(text: string, part: string): boolean {
  const splitsWord = (index: number): boolean => /^[a-z\d]{2}$/i.test(text.substring(index - 1, index + 1));
  for (let index = text.indexOf(part); index !== -1; index = text.indexOf(part, index + 1)) {
    if (!splitsWord(index) && !splitsWord(index + part.length)) return true;
  }
  return false;
}

const isAmong =
  (injections: Injection[]) =>
  (injection: Injection): boolean =>
    injections.includes(injection);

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
