// How logged turns join the queue. They come in batches, so that many share one commit.
import type { Turn, TurnReply } from "../../loop.js";
import { withoutEmpty } from "../../support/without-empty.js";
import { approvalKey, newId, turnKey, voteKey } from "../store/keys.js";
import { followsOf, hadMemory, isComplaint } from "../store/read-turn.js";
import type { Asking, StoredTurn } from "../store/records.js";
import type { Tables } from "../store/store.js";
import { strengthOf } from "../store/turn-columns.js";
import type { Entries, TurnStep } from "../store/turn-tables.js";
import { addUp, dayOf, noTraffic } from "../store/usage.js";
import { isRepeatedVote, toAsking, votedOn, votesIn } from "./askings.js";
import { merge } from "./merge.js";
import { hasExpired } from "./turns.js";

/** How far back a vote looks among the askings with the same question and answer. */
const VOTE_REACH = 200;

export interface Arrival {
  turn: Turn;
  /** It came from the feedback page, so it is a vote even if its turn was never logged. */
  isVote?: boolean;
}

export async function queueTurns(tables: Tables, arrivals: Arrival[]): Promise<TurnReply[]> {
  const intake = new Intake(tables);
  await intake.load(arrivals.map(({ turn }) => turn));
  const replies: TurnReply[] = [];
  for (const arrival of arrivals) replies.push(await intake.add(arrival));
  await intake.save();
  return replies;
}

class Intake {
  readonly #tables: Tables;
  readonly #now = new Date().toISOString();
  /** Pending turns by their turn key, and approved ones by their approval key. */
  readonly #byKey = new Map<string, StoredTurn>();
  readonly #steps = new Map<string, TurnStep>();
  readonly #entries: Entries = { askings: [], usage: new Map(), traffic: noTraffic(dayOf(Date.now())) };

  constructor(tables: Tables) {
    this.#tables = tables;
  }

  async load(turns: Turn[]): Promise<void> {
    const keys = new Set(turns.flatMap((turn) => [turnKey(turn), approvalKey(turn)]));
    for (const known of await this.#tables.turnsByKey([...keys])) {
      if (this.#steps.has(known.turn_id)) continue;
      if (hasExpired(known)) this.#steps.set(known.turn_id, { before: known });
      else this.#byKey.set(known.status === "approved" ? approvalKey(known) : turnKey(known), known);
    }
  }

  async add(arrival: Arrival): Promise<TurnReply> {
    const { turn, isVote, isRepeat } = await this.#identify(arrival);
    // An approved answer that comes again needs no second look, unless someone doubts it.
    const isApproved = strengthOf(turn.signals) === 0 && this.#byKey.has(approvalKey(turn));
    const key = isApproved ? approvalKey(turn) : turnKey(turn);
    const known = this.#byKey.get(key);
    const logged = this.#toStored(turn);
    const stored = known ? merge(known, { ...logged, count: isVote ? 0 : 1 }) : logged;
    this.#byKey.set(key, stored);
    this.#steps.set(stored.turn_id, { before: known, ...this.#steps.get(stored.turn_id), after: stored });
    if (!isRepeat)
      this.#enter({ ...toAsking(turn, stored.turn_id, this.#now), ...(isVote && { is_vote: true }) });
    return { turn_id: stored.turn_id, status: stored.status, was_duplicate: known !== undefined };
  }

  save(): Promise<void> {
    return this.#tables.putTurns([...this.#steps.values()], this.#entries);
  }

  /** A vote says only what was asked and answered. The asking that it is about knows the rest. */
  async #identify({ turn, isVote = false }: Arrival): Promise<Required<Arrival> & { isRepeat?: boolean }> {
    if (votesIn(turn).length === 0) return { turn, isVote };
    const key = voteKey(turn);
    const askings = [
      ...this.#entries.askings.filter(({ vote_key }) => vote_key === key).reverse(),
      ...(await this.#tables.askings("vote_key", key, VOTE_REACH)),
    ];
    const asking = votedOn(turn, askings);
    const isRepeat = (isVote || asking !== undefined) && isRepeatedVote(turn, askings);
    if (!asking) return { turn, isVote, isRepeat };

    const { turn_id, user_id, session_id, memory_ids, tags } = asking;
    const asked = this.#steps.get(turn_id)?.after ?? (await this.#tables.turns([turn_id]))[0];
    const follows = asked ? followsOf(asked) : [];
    const metadata = { ...withoutEmpty({ follows, memory_ids }), ...turn.metadata };
    const vote = { ...withoutEmpty({ user_id, session_id, tags }), ...turn, metadata };
    if (follows.length > 0) await this.load([vote]);
    return { turn: vote, isVote: true, isRepeat };
  }

  #toStored(turn: Turn): StoredTurn {
    const { signals = {}, tags = [], metadata = {} } = turn;
    const times = { created_at: this.#now, updated_at: this.#now };
    return {
      turn_id: newId("turn"),
      status: "pending",
      ...turn,
      signals,
      tags,
      metadata,
      count: 1,
      ...times,
    };
  }

  #enter(asking: Asking): void {
    const { askings, usage, traffic } = this.#entries;
    const [uses, complaints] = [Number(!asking.is_vote), Number(isComplaint(asking))];
    askings.push(asking);
    traffic.turns += uses;
    traffic.complaints += complaints;
    if (!hadMemory(asking)) return;
    traffic.with_memory += uses;
    traffic.complaints_with_memory += complaints;
    const more = { uses, complaints, ...(!asking.is_vote && { last_used_at: this.#now }) };
    for (const id of asking.memory_ids ?? []) usage.set(id, addUp(usage.get(id), more));
  }
}
