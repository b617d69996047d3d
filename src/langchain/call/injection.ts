import type { Memory } from "../../loop.js";
import type { CallOptions } from "../call-options.js";

/** What an injector was asked, and what it found. */
export interface Injection {
  question: string;
  /** The earlier questions that it leans on. */
  follows?: string[];
  /** The text that was put in the output field. */
  block: string;
  memories: Memory[];
  options: Pick<CallOptions, "user_id" | "session_id" | "thread_id">;
  traits: unknown[];
  madeAt: number;
  /** The model run that was last given its facts. */
  takenBy?: string;
  /** The start of what that model answered. */
  answer?: string;
  /** A model call has used it, or one just like it. */
  wasClaimed?: boolean;
  /** A model that seems to be of its call has given a turn. */
  hasTurn?: boolean;
}
