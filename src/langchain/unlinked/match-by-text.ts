// A handler on a model in a plain sequence gets no link to the injector before it. Its prompt and traits stand in.
import type { Memory } from "../../loop.js";
import {
  byLastMessage,
  claimOne,
  isFree,
  longest,
  type Match,
  type ModelRun,
  showsBlock,
} from "../call/claim.js";
import type { Injection } from "../call/injection.js";
import type { CallOptions } from "../call-options.js";
import { holds, holdsWhole } from "../read/read-prompt.js";
import { recentInjections } from "./shelf.js";

export interface TextMatch extends Match {
  /** The one injection that shares an object with the model call, and so seems to be of the same call. */
  sibling?: Injection;
  /** The prompt holds that one's answer, and not its facts: it is a grader's. */
  isAfterTheAnswer?: boolean;
}

export function matchByText(run: ModelRun, options: CallOptions, traits: unknown[]): TextMatch {
  const { prompt } = run;
  const recent = recentInjections();
  const possible = recent.filter((injection) => !isAnothers(options, injection));
  const kin = closest(traits, possible);
  const sibling = kin.length === 1 ? kin.find((one) => sharesObject(traits, one)) : undefined;
  const isAnswered = ({ answer }: Injection): boolean => !!answer && holds(prompt.currentTexts, answer);

  const fitting = possible.filter((one) => fitsByText(run, one));
  // A rewritten question leaves only the block to go by.
  const shown = kin.filter((one) => showsBlock(prompt, one) && (isFree(run, one) || isAnswered(one)));
  const candidates = [
    fitting.filter((one) => kin.includes(one)),
    fitting.filter((one) => isFree(run, one)),
    shown,
    fitting,
  ].find(({ length }) => length > 0);
  const isMixed = candidates === shown && shown.length > 1 && !shown.every((one) => isFree(run, one));
  const match = candidates && !isMixed ? claimOne(run, candidates, agreedOn) : undefined;
  if (match) return { ...match, sibling };

  const isAsked = sibling && prompt.currentTexts.some((text) => holdsWhole(text, sibling.question));
  return {
    ...(isAsked ? { question: sibling.question, memories: [] } : byLastMessage(run, recent)),
    sibling,
    isInDoubt: candidates !== undefined,
    isAfterTheAnswer: sibling && isAnswered(sibling),
  };
}

function isAnothers(ours: CallOptions, { options: theirs }: Injection): boolean {
  return (["user_id", "session_id", "thread_id"] as const).some(
    (key) => theirs[key] !== undefined && ours[key] !== undefined && theirs[key] !== ours[key],
  );
}

/** The injections that have the most in common with the run, and at least something. */
function closest(traits: unknown[], injections: Injection[]): Injection[] {
  const shared = injections.map(
    (injection) => injection.traits.filter((trait) => traits.includes(trait)).length,
  );
  const most = Math.max(1, ...shared);
  return injections.filter((_, index) => shared[index] === most);
}

function sharesObject(traits: unknown[], injection: Injection): boolean {
  return injection.traits.some((trait) => typeof trait === "object" && traits.includes(trait));
}

/** With text as the only evidence, both the block and the question must be there. */
function fitsByText(run: ModelRun, injection: Injection): boolean {
  const { prompt, call } = run;
  const { question, block, memories } = injection;
  const isAsked =
    question === prompt.lastUserText || question === prompt.userText || question === call?.question;
  if (isAsked) return holds(prompt.texts, block);

  // A block without facts is the same for everyone, so it vouches for one call only; a blank one for none.
  const isSpent = memories.length === 0 && !isFree(run, injection);
  if (isSpent || !holds(prompt.currentTexts, question) || !showsBlock(prompt, injection)) return false;
  return prompt.currentTexts.some((text) => holdsWhole(text.replace(block, ""), question));
}

/** A shorter block may be just the start of the right one. Equal blocks with other ids cannot be told apart. */
function agreedOn(injections: Injection[]): Memory[] {
  const best = longest(injections);
  const ids = ({ memories }: Injection): string => memories.map(({ id }) => id).join();
  return !best || injections.some((one) => one.block === best.block && ids(one) !== ids(best))
    ? []
    : best.memories;
}
