// What is safe to tick for a reviewer. A wrong tick teaches search something false, and a missing one costs a click.
import { answersOf, isComplaint } from "../store/read-turn.js";
import type { StoredTurn } from "../store/records.js";
import { differInDetail } from "./details.js";
import { questionOf } from "./question.js";
import type { QueueWindow } from "./window.js";

const MIN_LIKENESS = 0.79;

/** How a turn stands to the first of its group. */
export interface Relation {
  /** It very likely asks the same. */
  isSame: boolean;
  /** It got no other answer and no complaint, so approving the first's answer says all there is to say of it. */
  hasSameAnswer: boolean;
}

/** The first turn, then those that ask the same, then the rest, each likest first. */
export function relate([first, ...others]: StoredTurn[], window: QueueWindow): Array<StoredTurn & Relation> {
  if (!first) return [];
  const { text, kind } = questionOf(first);
  const [lead, shown] = [window.profileOf(text), first.agent_response.trim()];
  const related = others.map((turn) => {
    const question = questionOf(turn);
    const likeness = window.table.likeness(lead, window.profileOf(question.text));
    const isSame = question.kind === kind && likeness >= MIN_LIKENESS && !differInDetail(text, question.text);
    const hasSameAnswer = answersOf(turn).every(
      (answer) => !isComplaint(answer) && answer.agent_response.trim() === shown,
    );
    return { turn: { ...turn, isSame, hasSameAnswer }, order: Number(isSame) + likeness };
  });
  related.sort((one, other) => other.order - one.order);
  return [{ ...first, isSame: true, hasSameAnswer: true }, ...related.map(({ turn }) => turn)];
}
