// What a store ranks and filters turns by, worked out once for memory and SQL alike.
import type { Signals } from "../../loop.js";
import { firedSignals } from "../../protocol/requests.js";
import { fold, wordsOf } from "../../support/text/fold.js";
import { approvalKey, turnKey } from "./keys.js";
import { answersOf, followsOf, hadMemory, isComplaint } from "./read-turn.js";
import type { StoredTurn } from "./records.js";
import type { TurnFilter, TurnRank } from "./turn-tables.js";

/** A user's own verdict outweighs several guesses. Any signal not named here counts 2. */
const WEIGHTS = new Map([
  ["thumbs_down", 10],
  ["sample", 1],
  ["thumbs_up", 0],
]);

/** A complaint in spite of a correction means that the correction fails, so it outweighs any sum of signals. */
export const DESPITE_MEMORY = 1_000;

/** The label that every pending turn has. */
export const ANY = "";

export interface TurnColumns extends TurnRank {
  /** Null once the turn is resolved, so that the question can be queued again. */
  question_key: string | null;
  approval_key: string | null;
  labels: string;
  words: string;
}

export function strengthOf(signals: Signals | undefined): number {
  return firedSignals(signals).reduce((sum, name) => sum + (WEIGHTS.get(name) ?? 2), 0);
}

/** Strongest signals first, then most repeats, then oldest. */
export function byRank(first: TurnRank, second: TurnRank): number {
  return (
    second.strength - first.strength || second.repeats - first.repeats || (first.id < second.id ? -1 : 1)
  );
}

export function turnColumns(turn: StoredTurn): TurnColumns {
  const answers = answersOf(turn);
  const isDespiteMemory = answers.some((answer) => isComplaint(answer) && hadMemory(answer));
  const texts = [turn, ...answers].flatMap((answer) => [
    answer.agent_response,
    answer.user_id,
    answer.session_id,
  ]);
  const comments = turn.comments?.map(({ text }) => text) ?? [];
  return {
    id: turn.turn_id,
    question_key: turn.status === "pending" ? turnKey(turn) : null,
    approval_key: turn.status === "approved" ? approvalKey(turn) : null,
    strength: strengthOf(turn.signals) + (isDespiteMemory ? DESPITE_MEMORY : 0),
    repeats: Math.max(1, turn.count),
    updated_at: Date.parse(turn.updated_at),
    labels: labelsOf(turn).join(""),
    words: fold([...new Set([turn.question, ...followsOf(turn), ...texts, ...comments])].join("\n")),
  };
}

export function labelsOf({ signals, tags }: StoredTurn): string[] {
  return [
    ...firedSignals(signals).map((name) => label("signal", name)),
    ...[...new Set(tags)].map((tag) => label("tag", tag)),
  ];
}

/** The labels in the `labels` column, and the one that all have. */
export const splitLabels = (labels: string): string[] => [ANY, ...new Set(labels.match(/\n[^\n]+\n/g))];

export const readLabel = (label: string): ["signal" | "tag", string] => JSON.parse(label);

/** The filter as texts that a column must contain. */
export function requiredTexts({ signal, tag, text }: TurnFilter): Array<["labels" | "words", string]> {
  const required = wordsOf(text).map((word): ["labels" | "words", string] => ["words", word]);
  if (signal) required.unshift(["labels", label("signal", signal)]);
  if (tag) required.unshift(["labels", label("tag", tag)]);
  return required;
}

/** JSON holds no line break, so one label cannot pass for a part of another. */
function label(kind: "signal" | "tag", name: string): string {
  return `\n${JSON.stringify([kind, name])}\n`;
}
