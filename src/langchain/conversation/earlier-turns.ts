import { isRecord } from "../../support/is-record.js";
import type { CallOptions } from "../call-options.js";
import { isFromUser, roleOf, textOf } from "../read/messages.js";
import { hasWithheldText, isMarked, isWithholding } from "./withheld.js";

const MAX_TURNS = 20;

export interface EarlierTurn {
  question: string;
  /** The assistant's last message, if there was one. */
  reply: unknown;
}

/**
 * What a question needs before it may be used. A checkpointer saves it before any part of ours sees it, so a
 * withheld call that failed leaves it there unmarked. The middleware's `note` proves it open; an `answer`
 * proves that the injector could have marked it.
 */
export type Proof = "none" | "answer" | "note";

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

/** The latest turns in `messages`, oldest first, without those that were withheld. */
export function earlierTurns(loop: object, messages: unknown[], proof: Proof): EarlierTurn[] {
  return latestStretches(messages).flatMap((stretch) => {
    const notes = stretch.replies.flatMap((reply) => noteOn<Note>(reply) ?? []);
    const question = stretch.asked === undefined ? notes[0]?.question : textOf(stretch.asked);
    if (!question?.trim() || !mayBeUsed(loop, stretch, notes, proof)) return [];
    return { question, reply: stretch.replies.at(-1) };
  });
}

export function noteOn<Kind extends Note>(message: unknown): Kind | undefined {
  const metadata = isRecord(message) ? message.response_metadata : undefined;
  const note = isRecord(metadata) ? metadata.agentloop : undefined;
  return isRecord(note) && typeof note.question === "string" ? (note as unknown as Kind) : undefined;
}

function mayBeUsed(loop: object, { asked, replies }: Stretch, notes: Note[], proof: Proof): boolean {
  if (isMarked(asked)) return false;
  if (notes.length > 0) return !notes.some(({ call }) => isWithholding(call));
  if (proof === "note" || (proof === "answer" && replies.length === 0)) return false;
  return !hasWithheldText(loop, asked);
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
