// How turns leave the review queue, and come back to it.
import { firedSignals } from "../../protocol/requests.js";
import { invalidInput } from "../../support/parse.js";
import type { Acting } from "../arguments.js";
import { conflict, notFound, requireId, requireSeen } from "../store/errors.js";
import { digest, turnKey } from "../store/keys.js";
import { answersOf, isComplaint } from "../store/read-turn.js";
import type { PendingTurn, StoredTurn, Verdict } from "../store/records.js";
import type { Tables } from "../store/store.js";
import { merge } from "./merge.js";

const LIFETIME_MS = 30 * 24 * 60 * 60_000;
const MAX_TURNS_AT_ONCE = 500;

/** At least one. */
export type Turns = [StoredTurn, ...StoredTurn[]];

/** Turns last touched before this have expired. */
export const expiryTime = (): number => Date.now() - LIFETIME_MS;

export const hasExpired = (turn: PendingTurn): boolean => Date.parse(turn.updated_at) < expiryTime();

/** Changes when a repeat brings another answer to the front, a new signal, or a new complaint. */
export function versionOf(turn: PendingTurn): string {
  const complaints = answersOf(turn).filter(isComplaint).length;
  return digest(turn.agent_response, firedSignals(turn.signals), complaints);
}

export async function requirePending(tables: Tables, givenIds: unknown[], acting: Acting): Promise<Turns> {
  const ids = [...new Set(givenIds.map((id) => requireId(id, "turn")))];
  if (ids.length === 0 || ids.length > MAX_TURNS_AT_ONCE)
    throw invalidInput(`One step takes from 1 to ${MAX_TURNS_AT_ONCE} turns`);
  const turns = await tables.turns(ids);
  if (turns.length < ids.length || turns.some(hasExpired)) throw notFound("turn");
  for (const turn of turns) {
    const isOpen = turn.status === "pending" || (acting.overrule && turn.status !== "corrected");
    if (!isOpen) throw conflict(`This turn was already resolved: it was ${describe(turn.status)}.`);
    requireSeen(acting, turn.turn_id, versionOf(turn));
  }
  return turns as Turns;
}

const describe = (status: StoredTurn["status"]): string =>
  status === "unrelated" ? "marked unrelated" : status;

export function resolveTurns(tables: Tables, turns: StoredTurn[], status: Verdict): Promise<void> {
  const updated_at = new Date().toISOString();
  return tables.putTurns(turns.map((before) => ({ before, after: { ...before, status, updated_at } })));
}

/** Takes in the same question if that was queued again in the meantime. */
export async function reopenTurn(tables: Tables, turn: StoredTurn): Promise<void> {
  const updated_at = new Date().toISOString();
  const reopened: StoredTurn = { ...turn, status: "pending", updated_at };
  const [later] = await tables.turnsByKey([turnKey(turn)]);
  if (!later) return tables.putTurns([{ before: turn, after: reopened }]);
  await tables.moveAskings(later.turn_id, turn.turn_id);
  await tables.putTurns([
    { before: later },
    { before: turn, after: { ...merge(reopened, later), updated_at } },
  ]);
}
