// The request bodies of the protocol. The client sends them and the embedded loop stores them.
import { z } from "zod/v4";
import type { Annotation, Feedback, LogTurnOptions, Signals, Turn } from "../loop.js";
import { lazy } from "../support/lazy.js";
import { invalidInput, parseInput, pickValid } from "../support/parse.js";
import { shorten } from "../support/shorten.js";
import { withoutEmpty } from "../support/without-empty.js";
import { DEFAULT_SEARCH_LIMIT, LIMITS } from "./limits.js";
import { prepareMetadata } from "./prepare-metadata.js";
import {
  countSchema,
  idSchema,
  recordSchema,
  signalsSchema,
  stringsSchema,
  tagsSchema,
  textSchema,
} from "./schemas.js";

export type Mask = (text: string) => string;

export interface SearchRequest {
  query: string;
  limit: number;
  user_id?: string;
  tags?: string[];
}

export interface FeedbackRequest extends Feedback {
  answer_id: string;
}

export const turnFields = lazy(() => ({
  user_id: idSchema(),
  session_id: idSchema(),
  signals: signalsSchema(),
  metadata: recordSchema(),
  tags: stringsSchema(),
}));

const searchSchema = lazy(() =>
  z.object({
    query: z.string("must be a string"),
    limit: countSchema().nullish(),
    user_id: idSchema().nullish(),
    tags: tagsSchema().nullish(),
  }),
);

export const annotationSchema = lazy(() =>
  z.object({
    question: textSchema(),
    agent_response: textSchema(),
    // A fact with its middle cut out could say something else, so it is refused and not shortened.
    correction: textSchema().max(LIMITS.correction, `must have at most ${LIMITS.correction} characters`),
    rating: z.enum(["incorrect", "partial", "correct"], "must be incorrect, partial or correct"),
    applies_to: z
      .string("must be a string")
      .max(LIMITS.question, `must have at most ${LIMITS.question} characters`)
      .transform((text) => (text.trim() === "" ? null : text))
      .nullish(),
    expires_at: z
      .union(
        [z.iso.datetime({ offset: true }), z.iso.date()],
        "must be like 2026-01-31T09:30:00Z or 2026-01-31",
      )
      .transform((time) => new Date(time).toISOString())
      .nullish(),
    root_cause: z
      .enum(["context", "prompt", "model", "tool"], "must be context, prompt, model or tool")
      .nullish(),
    tags: tagsSchema().nullish(),
    reviewer: z
      .string("must be a string")
      .transform((name) => shorten(name, LIMITS.id))
      .nullish(),
    user_id: idSchema().or(z.literal("")).nullish(),
    metadata: recordSchema().nullish(),
  }),
);

const feedbackSchema = lazy(() =>
  z.strictObject({
    answer_id: idSchema(),
    vote: z.enum(["up", "down"], 'must be "up" or "down"'),
    comment: z.string("must be a string").nullish(),
  }),
);

const unmasked: Mask = (text) => text;

export function toSearchRequest(query: unknown, options?: object, mask: Mask = unmasked): SearchRequest {
  const input = parseInput(searchSchema(), { ...options, query });
  return {
    query: shorten(mask(input.query), LIMITS.query),
    limit: Math.min(input.limit ?? DEFAULT_SEARCH_LIMIT, LIMITS.memories),
    ...withoutEmpty({ user_id: input.user_id, tags: input.tags }),
  };
}

/** An ill-typed option goes to `onInvalid` and is left out. Only a bad question or answer throws. */
export function toTurn(
  question: unknown,
  answer: unknown,
  options: LogTurnOptions | undefined,
  onInvalid: (problem: string) => void,
  mask: Mask = unmasked,
): Turn {
  if (typeof question !== "string" || question.trim() === "") {
    throw invalidInput("`question` must be a string that is not blank");
  }
  if (typeof answer !== "string") throw invalidInput("`agent_response` must be a string");
  const { signals, metadata, tags, ...ids } = pickValid(turnFields(), withoutEmpty(options ?? {}), onInvalid);
  return {
    question: shorten(mask(question), LIMITS.question),
    agent_response: shorten(mask(answer), LIMITS.answer),
    ...ids,
    ...withoutEmpty({
      signals: signals && limitSignals(signals),
      metadata: metadata && prepareMetadata(metadata, mask),
      tags: tags && limitTags(tags),
    }),
  };
}

export function toAnnotation(annotation: unknown, mask: Mask = unmasked): Annotation {
  const { question, agent_response, correction, rating, applies_to, metadata, ...rest } = parseInput(
    annotationSchema(),
    annotation,
  );
  return {
    question: shorten(mask(question), LIMITS.question),
    agent_response: shorten(mask(agent_response), LIMITS.answer),
    correction,
    rating,
    ...withoutEmpty({
      ...rest,
      applies_to: applies_to && mask(applies_to),
      metadata: metadata && prepareMetadata(metadata, mask),
    }),
  };
}

/** A comment that is too long is shortened, since refusing it would lose the vote too. */
export function toFeedbackRequest(
  answerId: unknown,
  feedback?: object,
  mask: Mask = unmasked,
): FeedbackRequest {
  const { comment, ...vote } = parseInput(feedbackSchema(), { ...feedback, answer_id: answerId });
  return comment?.trim() ? { ...vote, comment: shorten(mask(comment.trim()), LIMITS.comment) } : vote;
}

export function firedSignals(signals: Signals | undefined): string[] {
  return Object.keys(signals ?? {}).filter((name) => signals?.[name]);
}

export function limitTags(tags: string[]): string[] {
  const kept = tags.length > LIMITS.labels ? [...tags.slice(0, LIMITS.labels - 1), "[more tags cut]"] : tags;
  return kept.map((tag) => shorten(tag, LIMITS.label));
}

export function limitSignals(signals: Signals): Signals {
  let entries = Object.entries(signals);
  if (entries.length > LIMITS.labels) {
    const firedFirst = entries.sort(([, first], [, second]) => Number(!first) - Number(!second));
    entries = [...firedFirst.slice(0, LIMITS.labels - 1), ["[more signals cut]", false]];
  }
  return Object.fromEntries(
    entries.map(([name, value]) => [
      shorten(name, LIMITS.label),
      typeof value === "string" ? shorten(value, LIMITS.label) : value,
    ]),
  );
}
