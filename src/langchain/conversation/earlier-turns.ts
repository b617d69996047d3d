import { isRecord } from "../../support/is-record.js";
import type { CallOptions } from "../call-options.js";
import { fieldsOf } from "../read/fields.js";
import { isFromUser, roleOf, textOf } from "../read/messages.js";
import { hasWithheldText, isWithholding, markOn } from "./withheld.js";

const MAX_TURNS = 20;

export interface EarlierTurn {
  question: string;
  /** The assistant's last message, if there was one. */
  reply: unknown;
}

/** As much of the middleware's turn note as a later turn needs. */
interface Note {
  question: string;
  call?: CallOptions;
}

interface Stretch {
  /** Undefined when a summary has taken its place. */
  asked?: unknown;
  replies: unknown[];
}

/**
 * The latest turns in `messages`, oldest first, without those that were withheld. A checkpointer saves a question
 * before any part of ours sees it, and the call may fail or go another way. So there, each one `needsProof`.
 */
export function earlierTurns(loop: object, messages: unknown[], needsProof: boolean): EarlierTurn[] {
  return latestStretches(messages).flatMap((stretch) => {
    const notes = stretch.replies.flatMap((reply) => noteOn<Note>(reply) ?? []);
    const question = stretch.asked === undefined ? notes[0]?.question : textOf(stretch.asked);
    if (!question?.trim() || !mayBeUsed(loop, stretch.asked, notes, needsProof)) return [];
    return { question, reply: stretch.replies.at(-1) };
  });
}

export function noteOn<Kind extends Note>(message: unknown): Kind | undefined {
  const note = fieldsOf(fieldsOf(message).response_metadata).agentloop;
  return isRecord(note) && typeof note.question === "string" ? (note as unknown as Kind) : undefined;
}

function mayBeUsed(loop: object, asked: unknown, notes: Note[], needsProof: boolean): boolean {
  const mark = markOn(asked);
  if (mark === true || notes.some(({ call }) => isWithholding(call))) return false;
  if (mark === false || notes.length > 0) return true;
  return !needsProof && !hasWithheldText(loop, asked);
}

/** Each user message with the assistant's messages after it. */
function latestStretches(messages: unknown[]): Stretch[] {
  const stretches: Stretch[] = [];
  let replies: unknown[] = [];
  for (let index = messages.length - 1; index >= 0 && stretches.length < MAX_TURNS; index--) {
    const message = messages[index];
    if (roleOf(message) === "assistant") replies.unshift(message);
    if (!isFromUser(message)) continue;
    stretches.unshift({ asked: message, replies });
    replies = [];
  }
  return replies.length > 0 ? [{ replies }, ...stretches] : stretches;
}
