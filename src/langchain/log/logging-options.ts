import { z } from "zod/v4";
import type { Memory, Signals, Turn, TurnReply } from "../../loop.js";
import { functionSchema, idSchema, recordSchema, signalsSchema, tagsSchema } from "../../protocol/schemas.js";
import { lazy } from "../../support/lazy.js";
import { type LoopOptions, loopFields } from "../loop-options.js";

type SignalDetector = (turn: {
  question: string;
  answer: string;
  memories: Memory[];
}) => Partial<Signals> | null | undefined | PromiseLike<Partial<Signals> | null | undefined>;

export interface LoggingOptions extends LoopOptions {
  /** Labels each turn. Default: none. */
  userId?: string | number;
  /** Default: the thread id, where LangChain passes one on. */
  sessionId?: string | number;
  /** Tags of each turn. Default: none. */
  tags?: string[];
  /** Signals of each turn. Default: none. */
  signals?: Signals;
  /** Added to each turn's metadata, over the built-in keys. Default: none. */
  metadata?: Record<string, unknown>;
  /** Adds the retrieved `documents` and the `tool_calls` to each turn's metadata. Default: false. */
  evidence?: boolean;
  /** Finds signals in a finished turn; it may be async. Per-call signals win over its result. Default: none. */
  detectSignals?: SignalDetector;
  /** The share, from 0 to 1, to log of the turns with no fired signal and no `answer_id`. Default: 1. */
  sampleRate?: number;
  /** Called when a turn is delivered, or with a reply of `{}` when it is given up. Default: none. */
  onTurn?: (turn: Turn, reply: TurnReply) => unknown;
  /** Given a promise for each turn's delivery, for serverless hosts. Default: none. */
  waitUntil?: (delivery: Promise<void>) => unknown;
}

const SHARE = "must be a number from 0 to 1";

export const loggingFields = lazy(() => ({
  ...loopFields(),
  userId: idSchema().optional(),
  sessionId: idSchema().optional(),
  tags: tagsSchema().optional(),
  signals: signalsSchema().optional(),
  metadata: recordSchema().optional(),
  evidence: z.boolean("must be true or false").default(false),
  detectSignals: functionSchema<SignalDetector>().optional(),
  sampleRate: z.number(SHARE).min(0, SHARE).max(1, SHARE).default(1),
  onTurn: functionSchema<NonNullable<LoggingOptions["onTurn"]>>().optional(),
  waitUntil: functionSchema<NonNullable<LoggingOptions["waitUntil"]>>().optional(),
}));

export type LoggingSettings = z.output<z.ZodObject<ReturnType<typeof loggingFields>>>;
