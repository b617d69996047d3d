// The review queue: how turns join it, merge, and leave it.
import type { Turn, TurnReply } from "../../loop.js";
import { limitSignals, limitTags } from "../../protocol/requests.js";
import { isShortenedFrom } from "../../support/shorten.js";
import { conflict, notFound, requireId } from "../errors.js";
import { newId, questionKey } from "../keys.js";
import type { StoredTurn, Verdict } from "../records.js";
import type { Tables } from "../store/store.js";
import { strengthOf } from "../store/turn-columns.js";

const LIFETIME_MS = 30 * 24 * 60 * 60_000;

/** Turns last touched before this have expired. */
export const expiryTime = (): number => Date.now() - LIFETIME_MS;

export async function queueTurn(tables: Tables, turn: Turn): Promise<TurnReply> {
  const now = new Date().toISOString();
  const { signals = {}, tags = [], metadata = {} } = turn;
  await tables.deleteTurnsBefore(expiryTime());
  const known = await tables.pendingTurn(questionKey(turn.question));
  const logged: StoredTurn = {
    turn_id: newId("turn"),
    status: "pending",
    ...turn,
    signals,
    tags,
    metadata,
    count: 1,
    created_at: now,
    updated_at: now,
  };
  const stored = known ? merge(known, logged) : logged;
  await tables.putTurn(stored);
  return { turn_id: stored.turn_id, status: "pending", was_duplicate: known !== undefined };
}

export async function requirePending(tables: Tables, id: string): Promise<StoredTurn> {
  const turn = await tables.turn(requireId(id, "turn"));
  if (!turn || Date.parse(turn.updated_at) < expiryTime()) throw notFound("turn");
  if (turn.status !== "pending") throw conflict(`This turn was already resolved: it was ${turn.status}.`);
  return turn;
}

export function resolveTurn(tables: Tables, turn: StoredTurn, status: Verdict): Promise<void> {
  return tables.putTurn({ ...turn, status, updated_at: new Date().toISOString() });
}

/** Takes in the same question if that was queued again in the meantime. */
export async function reopenTurn(tables: Tables, turn: StoredTurn): Promise<void> {
  const reopened: StoredTurn = { ...turn, status: "pending", updated_at: new Date().toISOString() };
  const later = await tables.pendingTurn(questionKey(turn.question));
  if (later) await tables.deleteTurn(later.turn_id);
  await tables.putTurn(later ? { ...merge(reopened, later), updated_at: reopened.updated_at } : reopened);
}

function merge(first: StoredTurn, repeat: StoredTurn): StoredTurn {
  const fired = Object.entries(first.signals).filter(([name, value]) => value && !repeat.signals[name]);
  return {
    ...(saysMore(repeat, first) ? repeat : first),
    turn_id: first.turn_id,
    question: first.question,
    signals: limitSignals({ ...first.signals, ...repeat.signals, ...Object.fromEntries(fired) }),
    tags: limitTags([...new Set([...first.tags, ...repeat.tags])]),
    count: first.count + repeat.count,
    created_at: first.created_at,
    updated_at: repeat.updated_at,
  };
}

/** A reviewer should see the answer that drew the complaint, or that was given in spite of a new correction. */
function saysMore(repeat: StoredTurn, first: StoredTurn): boolean {
  const gain = strengthOf(repeat.signals) - strengthOf(first.signals);
  const ids = ({ metadata }: StoredTurn): string => JSON.stringify(metadata.memory_ids ?? []);
  if (gain >= 0 && ids(repeat) !== "[]" && ids(repeat) !== ids(first)) return true;
  const [answer, earlier] = [repeat.agent_response, first.agent_response];
  return gain > 0 && answer !== earlier && !isShortenedFrom(answer, earlier);
}
