// What a store ranks and filters turns by, worked out once for memory and SQL alike.
import type { Signals } from "../../loop.js";
import { firedSignals } from "../../protocol/requests.js";
import { fold } from "../fold.js";
import { questionKey } from "../keys.js";
import type { StoredTurn, TurnFilter } from "../records.js";

/** A user's own verdict outweighs several guesses. Any signal not named here counts 2. */
const WEIGHTS = new Map([
  ["thumbs_down", 10],
  ["sample", 1],
  ["thumbs_up", 0],
]);

export interface TurnColumns {
  /** Null once the turn is resolved, so that the question can be queued again. */
  question_key: string | null;
  strength: number;
  repeats: number;
  updated_at: number;
  labels: string;
  words: string;
}

export function strengthOf(signals: Signals | undefined): number {
  return firedSignals(signals).reduce((sum, name) => sum + (WEIGHTS.get(name) ?? 2), 0);
}

export function turnColumns(turn: StoredTurn): TurnColumns {
  const signals = firedSignals(turn.signals).map((name) => label("signal", name));
  return {
    question_key: turn.status === "pending" ? questionKey(turn.question) : null,
    strength: strengthOf(turn.signals),
    repeats: turn.count,
    updated_at: Date.parse(turn.updated_at),
    labels: [...signals, ...turn.tags.map((tag) => label("tag", tag))].join(""),
    words: fold([turn.question, turn.agent_response, turn.user_id, turn.session_id].join("\n")),
  };
}

/** The filter as texts that a column must contain. */
export function requiredTexts({ signal, tag, text }: TurnFilter): Array<["labels" | "words", string]> {
  const required: Array<["labels" | "words", string]> = [
    ["labels", signal ? label("signal", signal) : ""],
    ["labels", tag ? label("tag", tag) : ""],
    [
      "words",
      fold(text ?? "")
        .trim()
        .toWellFormed(),
    ],
  ];
  return required.filter(([, part]) => part !== "");
}

export function readLabels(labels: string): Array<["signal" | "tag", string]> {
  return labels.split("\n").flatMap((line) => (line ? [JSON.parse(line)] : []));
}

/** JSON holds no line break, so one label cannot pass for a part of another. */
function label(kind: "signal" | "tag", name: string): string {
  return `\n${JSON.stringify([kind, name])}\n`;
}
