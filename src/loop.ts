/** A stored correction, as a search returns it. */
export interface Memory {
  id: string;
  /** The text to put in front of the model. */
  fact: string;
  /** The question that the fact answers, in words that a reviewer has written, or seen and saved. */
  applies_to?: string;
  /** How well it fits the query; higher is better. 0 when the loop gave no score. */
  score: number;
  tags: string[];
  /** The id of the annotation that made this memory. */
  source: string;
  /** ISO 8601, or `""` when the loop gave no time. */
  created_at: string;
}

/** Reasons to look at a turn. A truthy value means that the signal fired. */
export type Signals = Record<string, boolean | number | string>;

export interface SearchOptions {
  /** Search only this user's memories. Default: every user's. */
  user_id?: string;
  /** The most memories to return; the service caps it at 10. Default: 3. */
  limit?: number;
  /** Return only memories that have all of these tags. Default: any. */
  tags?: string[];
  /** Rejects the search with the signal's reason. Default: none. */
  signal?: AbortSignal;
}

export interface LogTurnOptions {
  /** Labels the turn and the memory made from it. Default: none. */
  user_id?: string;
  /** The conversation that the turn belongs to. Default: none. */
  session_id?: string;
  /** Fired signals move the turn up the review queue. Default: none. */
  signals?: Signals;
  /** Anything a reviewer should see. Default: none. */
  metadata?: Record<string, unknown>;
  /** Labels to filter the review queue by. Default: none. */
  tags?: string[];
}

/** One question and its answer, as sent for review. */
export interface Turn extends LogTurnOptions {
  question: string;
  agent_response: string;
}

/** Empty when the turn has not been accepted, or not yet. */
export interface TurnReply {
  turn_id?: string;
  status?: string;
  /** The turn was merged into a pending one with the same question. */
  was_duplicate?: boolean;
}

export type Rating = "incorrect" | "partial" | "correct";

export type RootCause = "context" | "prompt" | "model" | "tool";

/** A reviewer's verdict on an answer. It becomes a memory. */
export interface Annotation {
  /** Required. */
  question: string;
  /** The answer that is corrected. Required. */
  agent_response: string;
  /** The fact that future prompts should carry. Required. */
  correction: string;
  /** Required. */
  rating: Rating;
  /**
   * The question that the fact answers. Models see it above the fact, so it should hold nothing personal.
   * The hosted service is not sent it. Default: none.
   */
  applies_to?: string;
  /** ISO 8601. From then on the memory is kept, but not found. The hosted service is not sent it. Default: never. */
  expires_at?: string;
  /** Why the answer was wrong. Default: none. */
  root_cause?: RootCause;
  /** Tags of the memory. Default: none. */
  tags?: string[];
  /** Who made the correction. Default: none. */
  reviewer?: string;
  /** The user that the memory is stored under. Default: none. */
  user_id?: string;
  /** Kept with the memory. Default: none. */
  metadata?: Record<string, unknown>;
}

export interface AnnotationReply {
  annotation_id?: string;
  memory_id?: string | null;
  /** `active` for a new memory, `updated_existing` for a replaced one. */
  status?: string;
  duplicate_score?: number;
}

/** What a user thought of an answer. */
export interface Feedback {
  vote: "up" | "down";
  /** Shown to the reviewer beside the answer. Default: none. */
  comment?: string;
}

/** All that the LangChain parts need. `AgentLoop`, `LocalAgentLoop` and a two-method fake satisfy it. */
export interface Loop {
  search(query: string, options?: SearchOptions): Promise<Array<Pick<Memory, "fact"> & Partial<Memory>>>;
  logTurn(question: string, agentResponse: string, options?: LogTurnOptions): Promise<TurnReply>;
}
