// How turns leave the review queue, and come back to it.
import { firedSignals } from "../../protocol/requests.js";
import { invalidInput } from "../../support/parse.js";
import type { Acting } from "../arguments.js";
import { conflict, notFound, requireId } from "../store/errors.js";
import { answerKey, digest, turnKey } from "../store/keys.js";
import { answersOf, isComplaint } from "../store/read-turn.js";
import type { PendingTurn, StoredTurn, TurnRecord, Verdict } from "../store/records.js";
import type { Tables } from "../store/store.js";
import { merge } from "./merge.js";

const LIFETIME_MS = 30 * 24 * 60 * 60_000;
const MAX_TURNS_AT_ONCE = 500;

/** At least one. */
export type Turns = [TurnRecord, ...TurnRecord[]];

/** Turns last touched before this have expired. */
export const expiryTime = (): number => Date.now() - LIFETIME_MS;

export const hasExpired = (turn: PendingTurn): boolean => Date.parse(turn.updated_at) < expiryTime();

/** Changes when a repeat brings another answer, tag, signal, complaint or comment. */
export function versionOf(turn: PendingTurn): string {
  const answers = answersOf(turn).map((answer) => [answer.agent_response, isComplaint(answer)]);
  const comments = turn.comments?.map(({ text }) => text) ?? [];
  return digest(turn.agent_response, firedSignals(turn.signals), answers, comments, turn.tags);
}

/** A verdict or an edit is about what the reviewer saw. */
export function requireSeen({ seen }: Acting, id: string, version: string): void {
  if (seen && Object.hasOwn(seen, id) && seen[id] !== version)
    throw conflict("This changed while you had it open. Look again, then repeat.");
}

/** A turn as reviewers get it: with its answers, and each comment tied to one of them. */
export function toPublicTurn({ logged_at: _, comments = [], ...stored }: TurnRecord): StoredTurn {
  const turn = { ...stored, count: Math.max(1, stored.count) };
  const answers = answersOf(turn);
  if (!comments[0]) return { ...turn, answers };
  const keys = answers.map(({ agent_response }) => answerKey(agent_response));
  return {
    ...turn,
    metadata: { comment: comments[0].text, ...turn.metadata },
    answers,
    comments: comments.map(({ asking_id: __, answer_key, ...comment }) =>
      keys.includes(answer_key) ? { ...comment, answer: keys.indexOf(answer_key) } : comment,
    ),
  };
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

const describe = (status: TurnRecord["status"]): string =>
  status === "unrelated" ? "marked unrelated" : status;

export function resolveTurns(tables: Tables, turns: TurnRecord[], status: Verdict): Promise<void> {
  const updated_at = new Date().toISOString();
  return tables.putTurns(
    turns.map((before) => ({
      before,
      after: { logged_at: before.updated_at, ...before, status, updated_at },
    })),
  );
}

/** As it was, and with the same question if that was queued again in the meantime. */
export async function reopenTurn(tables: Tables, before: TurnRecord): Promise<void> {
  const { logged_at = before.updated_at, ...turn } = before;
  const reopened: TurnRecord = { ...turn, status: "pending", updated_at: logged_at };
  if (hasExpired(reopened)) reopened.updated_at = new Date().toISOString();
  const [later] = await tables.turnsByKey([turnKey(turn)]);
  if (!later) return tables.putTurns([{ before, after: reopened }]);
  const updated_at = [reopened.updated_at, later.updated_at].sort()[1] as string;
  await tables.moveAskings(later.turn_id, turn.turn_id);
  await tables.putTurns([{ before: later }, { before, after: { ...merge(reopened, later), updated_at } }]);
}
