// How logged turns and votes join the queue. They come in batches, so that many share one commit.
import { isDeepStrictEqual } from "node:util";
import type { Turn, TurnReply } from "../../loop.js";
import { withoutEmpty } from "../../support/without-empty.js";
import { approvalKey, turnKey } from "../store/keys.js";
import { commentOf } from "../store/read-turn.js";
import type { Asking, TurnRecord } from "../store/records.js";
import type { Tables } from "../store/store.js";
import { strengthOf } from "../store/turn-columns.js";
import { thumbsIn, toRecords } from "./askings.js";
import { Ledger } from "./ledger.js";
import { merge } from "./merge.js";
import { type Arrival, readVote, type Vote, withdraw } from "./votes.js";

const keysOf = (turn: Turn): string[] => [turnKey(turn), approvalKey(turn)];

/** The reply is empty for a vote by an id that is gone. */
export async function queueTurns(tables: Tables, arrivals: Arrival[]): Promise<TurnReply[]> {
  const ledger = new Ledger(tables);
  await ledger.load(arrivals.flatMap(({ turn }) => keysOf(turn)));
  const replies: TurnReply[] = [];
  for (const arrival of arrivals) {
    const vote = thumbsIn(arrival.turn).length > 0 ? await readVote(ledger, arrival) : undefined;
    if (vote) replies.push(await addVote(ledger, vote));
    else replies.push(arrival.isById ? {} : add(ledger, arrival.turn, homeOf(ledger, arrival.turn)));
  }
  await ledger.save();
  return replies;
}

/** An approved answer that comes again needs no second look, unless someone doubts it. */
function homeOf(
  ledger: Ledger,
  turn: Turn,
  isDoubted = strengthOf(turn.signals) > 0,
): TurnRecord | undefined {
  return (isDoubted ? undefined : ledger.byKey(approvalKey(turn))) ?? ledger.byKey(turnKey(turn));
}

function add(
  ledger: Ledger,
  turn: Turn,
  home?: TurnRecord,
  vote?: Pick<Asking, "is_vote" | "ballot">,
  count = 1,
): TurnReply {
  const { asking, logged } = toRecords(turn, new Date().toISOString());
  const stored = home ? merge(home, { ...logged, count }) : { ...logged, count };
  ledger.put(stored.turn_id, stored);
  ledger.enter({ ...asking, ...vote, turn_id: stored.turn_id });
  return { turn_id: stored.turn_id, status: stored.status, was_duplicate: home !== undefined };
}

async function addVote(ledger: Ledger, { turn, about, ballot, earlier }: Vote): Promise<TurnReply> {
  const counted = earlier && (await ledger.turn(earlier.turn_id));
  if (counted && isDeepStrictEqual(earlier.signals, turn.signals) && earlier.comment === commentOf(turn))
    return { turn_id: counted.turn_id, status: counted.status, was_duplicate: true };
  if (earlier) await withdraw(ledger, earlier);

  await ledger.load(keysOf(turn));
  // A complaint or a comment is queued for a reviewer. Praise stays with its turn, even a resolved one.
  const isDoubted = strengthOf(turn.signals) > 0 || commentOf(turn) !== undefined;
  const own = about && !isDoubted ? await ledger.turn(about.turn_id) : undefined;
  const home = own ?? homeOf(ledger, turn, isDoubted);
  // A link's vote stands in for its asking, if that was never logged.
  const count = about || home ? 0 : 1;
  const reply = add(ledger, turn, home, { is_vote: true, ...withoutEmpty({ ballot }) }, count);

  // A turn that only the earlier vote had queued goes with it.
  if (counted?.status === "pending" && counted.count <= 1) {
    const left = await ledger.askings({ turn_id: counted.turn_id }, 1);
    if (left.length === 0) ledger.put(counted.turn_id);
  }
  return reply;
}
