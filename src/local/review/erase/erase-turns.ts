import { limitTags } from "../../../protocol/requests.js";
import { withoutEmpty } from "../../../support/without-empty.js";
import { answersOf, followsOf } from "../../store/read-turn.js";
import type { Answer, Asking, StoredTurn } from "../../store/records.js";
import type { Tables } from "../../store/store.js";
import type { TurnStep } from "../../store/turn-tables.js";
import { addSignals, isSameAnswer, mergeAnswers } from "../merge.js";

/** How many of a merged turn's latest askings it is rebuilt from. */
const MAX_ASKINGS = 1_000;
/** Less than an asking keeps of either end of its answer. */
const KEPT_END = 950;

/** Deletes the turns that were the user's alone, and takes their part out of the others. */
export async function eraseTurns(tables: Tables, user: string): Promise<TurnStep[]> {
  const traces = await tables.tracesOf(user);
  const theirAskings = new Map<string, number>();
  for (const { turn_id, is_vote } of traces.askings)
    theirAskings.set(turn_id, (theirAskings.get(turn_id) ?? 0) + Number(!is_vote));
  for (const turn of traces.turns) {
    // The asking itself may have expired, or predate the askings.
    if ([turn, ...answersOf(turn)].some(({ user_id }) => user_id === user) && !theirAskings.has(turn.turn_id))
      theirAskings.set(turn.turn_id, 1);
  }
  const askingIds = traces.askings.map(({ id }) => id);
  await tables.deleteAskings(askingIds);

  const steps: TurnStep[] = [];
  for (const before of await tables.turns([...theirAskings.keys()])) {
    const others = await tables.askings("turn_id", before.turn_id, MAX_ASKINGS);
    const rest = withoutUser(before, user, others.reverse());
    const count = Math.max(1, before.count - (theirAskings.get(before.turn_id) ?? 0));
    steps.push({ before, after: rest && { ...rest, count } });
  }
  await tables.putTurns(steps);
  await tables.tidyCounts();
  return steps;
}

/** The turn as the other askers alone would have made it. Undefined if there are none. */
function withoutUser(turn: StoredTurn, user: string, others: Asking[]): StoredTurn | undefined {
  const listed = answersOf(turn).filter(({ user_id }) => user_id !== user);
  // A listed answer's signals may include the user's, so where its askings are known they count instead.
  const asked = others.map((asking) =>
    toAnswer(
      asking,
      listed.find((answer) => isAnswerOf(asking, answer)),
    ),
  );
  const unasked = listed.filter((answer) => !others.some((asking) => isAnswerOf(asking, answer)));
  const answers = mergeAnswers([...unasked, ...asked]);
  const [first] = answers;
  if (!first) return undefined;

  const signals = [...answers, ...others].map(({ signals }) => signals).reduce(addSignals);
  const tags = others.length > 0 ? limitTags([...new Set(others.flatMap(({ tags }) => tags))]) : [];
  if (turn.user_id !== user) return { ...turn, answers, signals, tags: others.length > 0 ? tags : turn.tags };
  const { user_id: _, session_id: __, ...kept } = turn;
  const { memory_ids, ...shown } = first;
  return {
    ...kept,
    ...shown,
    answers,
    signals,
    tags,
    metadata: withoutEmpty({ follows: followsOf(turn), memory_ids }),
  };
}

/** An asking keeps only the two ends of a long answer, and the list may have cut its middle too. */
function isAnswerOf({ agent_response: short }: Asking, { agent_response: listed }: Answer): boolean {
  const endsOf = (text: string): string => text.slice(0, KEPT_END) + text.slice(-KEPT_END);
  return isSameAnswer(short, listed) || endsOf(short) === endsOf(listed);
}

function toAnswer(
  { agent_response, user_id, session_id, signals, memory_ids }: Asking,
  listed: Answer | undefined,
): Answer {
  return {
    agent_response: listed?.agent_response ?? agent_response,
    ...withoutEmpty({ user_id, session_id, memory_ids }),
    signals,
  };
}
