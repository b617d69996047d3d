import type { LogTurnOptions } from "../loop.js";
import type { FeedbackFields } from "../protocol/feedback-signature.js";
import { type Mask, toTurn } from "../protocol/requests.js";
import { refuseInput } from "../support/parse.js";
import { shorten } from "../support/shorten.js";

/** Common gateways refuse a request line of over 8 KB. */
const MAX_ENCODED_TEXT = 7_000;

export function feedbackFields(
  question: string,
  answer: string,
  options: Pick<LogTurnOptions, "user_id" | "session_id"> | undefined,
  mask: Mask | undefined,
): FeedbackFields {
  const turn = toTurn(question, answer, options, refuseInput, mask);
  // The question comes first, because it is what merges the feedback into the logged turn.
  const q = fitEncoded(turn.question, MAX_ENCODED_TEXT - Math.min(1_500, encodedLength(turn.agent_response)));
  const a = fitEncoded(turn.agent_response, MAX_ENCODED_TEXT - encodedLength(q));
  const [u = "", s = ""] = [turn.user_id, turn.session_id].map((id) => id?.toWellFormed());
  return { q, a, u, s, t: Math.floor(Date.now() / 1000) };
}

function fitEncoded(text: string, room: number): string {
  let fitted = text;
  while (encodedLength(fitted) > room)
    fitted = shorten(text, Math.min(room, Math.floor(fitted.length * 0.9)));
  return fitted;
}

function encodedLength(text: string): number {
  return new URLSearchParams([["", text]]).toString().length - 1;
}
