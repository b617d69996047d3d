import type { Memory } from "../../loop.js";
import { NO_TEXT } from "../../protocol/no-text.js";
import { type Call, distinct } from "../call/call.js";
import { type Injection, recentInjections, take } from "../call/injections.js";
import type { CallOptions } from "../call-options.js";
import { isContextOf } from "../conversation/to-context.js";
import { withoutEnclosed } from "../inject/format-memories.js";
import { holds, holdsWhole, type Prompt } from "../read/read-prompt.js";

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
  return fromShelf(run, recentInjections());
}

/** Nothing links the model call to an injection, so its prompt and its traits have to. */
function fromShelf(run: ModelRun, recent: Injection[]): Match {
  const { prompt } = run;
  const possible = recent.filter((injection) => !isAnothers(run.options, injection));
  const kin = closest(run, possible);
  const fitting = possible.filter((injection) => fitsByText(run, injection));
  const isFree = ({ takenBy }: Injection): boolean => takenBy === undefined || takenBy === run.runId;
  const isAnswered = ({ answer }: Injection): boolean => !!answer && holds(prompt.currentTexts, answer);
  // A rewritten question leaves only the block to go by.
  const shown = kin.filter((injection) => showsBlock(prompt, injection));
  const rewritten = shown.filter((injection) => isFree(injection) || isAnswered(injection));
  const candidates = [
    fitting.filter((one) => kin.includes(one)),
    fitting.filter(isFree),
    rewritten,
    fitting,
  ].find(({ length }) => length > 0);
  const isMixed = candidates === rewritten && rewritten.length > 1 && !rewritten.every(isFree);
  const match = candidates && !isMixed ? claimOne(run, candidates, agreedOn) : undefined;
  if (match) return match;

  const own = kin.length === 1 ? kin.find((one) => sharesObject(run, one)) : undefined;
  const isAfterTheAnswer = own !== undefined && isAnswered(own);
  const isBeforeIt = own !== undefined && isFree(own) && own.question !== prompt.lastUserText;
  const isInDoubt = candidates !== undefined || (isBeforeIt && !run.call);
  return { ...byLastMessage(run, recent), isInDoubt, isAfterTheAnswer };
}

function isAnothers(ours: CallOptions, { options: theirs }: Injection): boolean {
  return (["user_id", "session_id", "thread_id"] as const).some(
    (key) => theirs[key] !== undefined && ours[key] !== undefined && theirs[key] !== ours[key],
  );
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

const showsBlock = ({ texts }: Prompt, { block }: Injection): boolean =>
  block.trim() !== "" && holds(texts, block);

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
