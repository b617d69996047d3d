// The one search of an agent's turn.
import type { RunnableConfig } from "@langchain/core/runnables";
import type { Memory } from "../../loop.js";
import { NO_TEXT } from "../../protocol/no-text.js";
import type { Report } from "../../support/reporter.js";
import type { CallOptions } from "../call-options.js";
import { earlierTurns } from "../conversation/earlier-turns.js";
import { followsOf, type Subject, toQuery } from "../conversation/query.js";
import { type QueryRewriter, rewrite } from "../conversation/rewrite-query.js";
import { findMemories, type SearchFilter } from "../inject/find-memories.js";
import { formatMemories, formatWith, type MemoryFormatter } from "../inject/format-memories.js";
import type { LoopOptions } from "../loop-options.js";
import { toJsonText } from "../read/read-reply.js";
import type { OuterTurn } from "./outer-turn.js";
import type { TurnNote } from "./turn-note.js";

const HEADING = "Corrections from human reviewers. Where they apply, trust them over what you know:";

export interface SearchSettings extends LoopOptions {
  search?: false | SearchFilter;
  formatMemories?: MemoryFormatter;
  followUps: boolean;
  rewriteQuery?: QueryRewriter;
}

export interface TurnSearch {
  subject: Subject;
  /** The filter and scope, as text to compare. */
  terms: string;
  memories: Memory[];
  /** The text to add, or none. */
  facts: string;
}

interface Turn {
  note: TurnNote;
  /** The messages before the question. */
  before: unknown[];
  options: CallOptions;
  outer: OuterTurn | undefined;
  config: RunnableConfig;
  report: Report;
}

export async function searchForTurn(settings: SearchSettings, turn: Turn): Promise<TurnSearch> {
  const { loop, onError, search } = settings;
  const { options, outer, config, report } = turn;
  const isOff = options.search === false || (search === false && !options.search);
  const subject = outer?.subject ?? (await readSubject(settings, turn, isOff));
  const terms = toJsonText([search, scopeOf(options)]);

  let memories: Memory[] = [];
  if (outer?.terms === terms) memories = outer.memories ?? [];
  else if (!isOff && subject.question !== NO_TEXT)
    memories = await findMemories(
      { loop, onError, ...search },
      { query: subject.query, options, signal: config.signal },
    );

  if (memories.length === 0) return { subject, terms, memories, facts: "" };
  const facts =
    formatWith(settings.formatMemories, memories, report) ?? `${HEADING}\n${formatMemories(memories)}\n`;
  return { subject, terms, memories, facts };
}

/** An unusable id must not pass for none, so its type counts too. */
function scopeOf({ search, search_user_id }: CallOptions): unknown[] {
  return [search, typeof search_user_id, search_user_id];
}

async function readSubject(settings: SearchSettings, turn: Turn, isOff: boolean): Promise<Subject> {
  const { loop, followUps, rewriteQuery } = settings;
  const { note, before, config, report } = turn;
  const { question } = note;
  if (question === NO_TEXT) return { question, query: question };

  const earlier = earlierTurns(loop, before, config);
  const follows = followUps ? (note.follows ?? followsOf(loop, question, earlier, report)) : undefined;
  const rewritten =
    rewriteQuery && !isOff
      ? await rewrite(rewriteQuery, { loop, question, earlier, config, report })
      : undefined;
  return { question, follows, query: rewritten ?? toQuery(question, follows) };
}
