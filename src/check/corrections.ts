// From corrections, in the shapes that users have at hand, to the questions to ask.
import { z } from "zod/v4";
import { idSchema, tagsSchema, textSchema } from "../protocol/schemas.js";
import { AgentLoopError } from "../support/agent-loop-error.js";
import { isRecord } from "../support/is-record.js";
import { lazy } from "../support/lazy.js";
import { parseOptions } from "../support/parse.js";
import { withoutEmpty } from "../support/without-empty.js";

/**
 * The argument of `annotate`, a listed memory and a line of an export all fit.
 *
 * @example
 * const correction: CorrectionToCheck = { question: "When do you open?", correction: "We open at 9." };
 */
export type CorrectionToCheck = ({ correction: string } | { fact: string }) & {
  question: string;
  /** The answer that was corrected. Default: none. */
  agent_response?: string | null;
  /** With `correct`, `agent_response` does not count as wrong. Default: `incorrect`. */
  rating?: string | null;
  /** Becomes the result's `memory_id`. Default: none. */
  id?: string | number | null;
  /** The user to ask as. Default: none. */
  user_id?: string | number | null;
  /** The earlier questions, when `question` is a follow-up. Default: none. */
  follows?: readonly string[] | null;
  /** Asked in place of a follow-up. Default: none. */
  applies_to?: string | null;
  /** Other questions that it answers. Default: none. */
  wordings?: readonly string[] | null;
  /** From then on it is left out. Default: never. */
  expires_at?: string | Date | null;
  /** Default: none. */
  tags?: readonly string[] | null;
};

/** One question to ask, and what its answer is held against. */
export interface Case {
  question: string;
  fact: string;
  wrongAnswer?: string;
  memoryId?: string;
  userId?: string;
}

interface Selection {
  loop?: object;
  corrections?: unknown[];
  tags: string[];
  wordings: boolean;
}

const correctionSchema = lazy(() => {
  const texts = z.array(textSchema(), "must be a list of strings").default([]);
  return z.object({
    question: textSchema(),
    correction: textSchema(),
    agent_response: z.string("must be a string").optional(),
    rating: z.unknown().optional(),
    id: idSchema().optional(),
    user_id: idSchema().optional(),
    follows: texts,
    applies_to: z.string("must be a string").trim().optional(),
    wordings: texts,
    expires_at: z.coerce.date("must be like 2026-01-31T09:30:00Z").optional(),
    tags: tagsSchema().default([]),
  });
});

type Correction = z.output<ReturnType<typeof correctionSchema>>;

export async function listCases({ loop, corrections, tags, wordings }: Selection): Promise<Case[]> {
  const now = new Date();
  return (corrections ?? (await memoriesOf(loop)))
    .map(readCorrection)
    .filter(({ expires_at }) => expires_at === undefined || expires_at > now)
    .filter((correction) => tags.every((tag) => correction.tags.includes(tag)))
    .flatMap((correction) => toCases(correction, wordings));
}

async function memoriesOf(loop: { listMemories?: () => Promise<unknown[]> } | undefined): Promise<unknown[]> {
  let why = "";
  try {
    if (typeof loop?.listMemories === "function") return await loop.listMemories();
  } catch (error) {
    if (!isRecord(error) || error.code !== "invalid_setup") throw error;
    why = ` ${error.message}`;
  }
  throw new AgentLoopError(
    `checkCorrections: give a LocalAgentLoop as \`loop\`, or a list as \`corrections\`. An AgentLoop on your own server fits too.${loop ? ` This loop cannot list its memories.${why}` : ""}`,
    { code: "invalid_setup" },
  );
}

function readCorrection(given: unknown, index: number): Correction {
  const fields = withoutEmpty(isRecord(given) ? given : {});
  return parseOptions(`checkCorrections: corrections[${index}]`, correctionSchema(), {
    correction: fields.fact,
    id: fields.memory_id,
    ...fields,
  });
}

function toCases(correction: Correction, withWordings: boolean): Case[] {
  const questions = new Set([ownQuestion(correction), ...(withWordings ? correction.wordings : [])]);
  return [...questions].map((question) => ({
    question,
    fact: correction.correction,
    wrongAnswer: correction.rating === "correct" ? undefined : correction.agent_response,
    memoryId: correction.id,
    userId: correction.user_id,
  }));
}

/** "How much is it?" means nothing alone. After its earlier questions, it is searched as in its conversation. */
function ownQuestion({ question, follows, applies_to }: Correction): string {
  if (follows.length === 0) return question;
  return applies_to || [...follows, question].join("\n");
}
