import type { RunnableConfig } from "@langchain/core/runnables";
import { isRecord } from "../../support/is-record.js";
import type { CallOptions } from "../call-options.js";
import { mayHaveSavedMessages } from "../graph-config.js";
import { fieldsOf } from "../read/fields.js";
import { isAskedAt, roleOf, textOf } from "../read/messages.js";
import { joinTexts } from "./question.js";
import { isKnownOpen, isWithheld, isWithholding, labelOn, messageHistoryOf } from "./withheld.js";

const MAX_TURNS = 20;

export interface EarlierTurn {
  question: string;
  /** The assistant's last message, if there was one. */
  reply: unknown;
}

/** As much of the middleware's turn note as a later turn needs. */
interface Note {
  question: string;
  model_calls?: number;
  call?: CallOptions;
}

interface Stretch {
  /** Empty when a summary has taken their place. */
  asked: unknown[];
  replies: unknown[];
}

/**
 * The latest turns in `messages`, oldest first, without those that were withheld. A checkpointer saves a question
 * before any part of ours sees it, and the call may fail or go another way. So there, each one needs proof.
 */
export function earlierTurns(loop: object, messages: unknown[], config: RunnableConfig): EarlierTurn[] {
  const needsProof = mayHaveSavedMessages(config) && !messageHistoryOf(config);
  return latestStretches(messages).flatMap(({ asked, replies }) => {
    const notes = replies.flatMap((reply) => noteOn<Note>(reply) ?? []);
    if (notes.some(({ call }) => isWithholding(call))) return [];
    const mayBeUsed = (message: unknown): boolean => {
      const isNoted = notes.some(
        ({ question }) => message === asked.at(-1) || question.includes(textOf(message)),
      );
      if (labelOn(message) === true) return false;
      return isNoted || isKnownOpen(message, config) || (!needsProof && !isWithheld(loop, message));
    };
    const question = asked.length === 0 ? notes[0]?.question : joinTexts(asked.filter(mayBeUsed));
    return question?.trim() ? { question, reply: replies.at(-1) } : [];
  });
}

export function noteOn<Kind extends Note>(message: unknown): Kind | undefined {
  const note = fieldsOf(fieldsOf(message).response_metadata).agentloop;
  return isRecord(note) && typeof note.question === "string" ? (note as unknown as Kind) : undefined;
}

/** The assistant's messages, each run of them with the user's messages that it answers. */
function latestStretches(messages: unknown[]): Stretch[] {
  const stretches: Stretch[] = [];
  let replies: unknown[] = [];
  for (let index = messages.length - 1; index >= 0 && stretches.length < MAX_TURNS; index--) {
    const message = messages[index];
    if (roleOf(message) === "assistant") replies.unshift(message);
    if (!isAskedAt(message, index, messages)) continue;
    // A turn that goes on after a user message was not begun by it: a tool added that one.
    if (roleOf(messages[index - 1]) === "tool" && (noteOn(replies[0])?.model_calls ?? 0) > 1) continue;
    const [next] = stretches;
    if (replies.length === 0 && next?.replies.length) next.asked.unshift(message);
    else stretches.unshift({ asked: [message], replies });
    replies = [];
  }
  return replies.length > 0 ? [{ asked: [], replies }, ...stretches] : stretches;
}
