// What one batch of logged turns changes, held back for a single write. Reads see what is held back.
import { approvalKey, turnKey } from "../store/keys.js";
import { hadMemory, isComplaint } from "../store/read-turn.js";
import type { Asking, Traffic, TurnRecord, Usage } from "../store/records.js";
import type { Tables } from "../store/store.js";
import { type AskingFilter, matches, type TurnStep } from "../store/turn-tables.js";
import { addUp, noTraffic } from "../store/usage.js";
import { hasExpired } from "./turns.js";

export class Ledger {
  readonly #tables: Tables;
  readonly #stored = new Map<string, TurnRecord>();
  readonly #steps = new Map<string, TurnStep>();
  /** Pending turns by their turn key, and approved ones by their approval key. */
  readonly #idByKey = new Map<string, string>();
  readonly #askings = new Map<string, Asking>();
  readonly #withdrawn = new Set<string>();
  readonly #usage = new Map<string, Usage>();
  readonly #traffic = new Map<string, Traffic>();

  constructor(tables: Tables) {
    this.#tables = tables;
  }

  /** Makes these keys known to `byKey`. */
  async load(keys: string[]): Promise<void> {
    for (const turn of await this.#tables.turnsByKey([...new Set(keys)])) this.#learn(turn);
  }

  byKey(key: string): TurnRecord | undefined {
    return this.#current(this.#idByKey.get(key) ?? "");
  }

  async turn(id: string): Promise<TurnRecord | undefined> {
    if (!this.#steps.has(id) && !this.#stored.has(id))
      for (const turn of await this.#tables.turns([id])) this.#learn(turn);
    return this.#current(id);
  }

  /** Without `after`, the turn is deleted. */
  put(id: string, after?: TurnRecord): void {
    this.#steps.set(id, { before: this.#stored.get(id), after });
    if (after) this.#index(after);
  }

  /** Newest first. */
  async askings(filter: AskingFilter, limit: number): Promise<Asking[]> {
    return this.#asOfNow(filter, await this.#tables.askings(filter, limit + this.#withdrawn.size));
  }

  async thumbsOn(turn_id: string): Promise<Asking[]> {
    return this.#asOfNow({ turn_id }, await this.#tables.thumbsOn(turn_id));
  }

  enter(asking: Asking): void {
    this.#askings.set(asking.id, asking);
    this.#count(asking, 1);
  }

  withdraw(asking: Asking): void {
    if (!this.#askings.delete(asking.id)) this.#withdrawn.add(asking.id);
    this.#count(asking, -1);
  }

  save(): Promise<void> {
    return this.#tables.putTurns([...this.#steps.values()], {
      askings: [...this.#askings.values()],
      withdrawn: [...this.#withdrawn],
      usage: this.#usage,
      traffic: [...this.#traffic.values()],
    });
  }

  #current(id: string): TurnRecord | undefined {
    return this.#steps.has(id) ? this.#steps.get(id)?.after : this.#stored.get(id);
  }

  #learn(turn: TurnRecord): void {
    if (this.#stored.has(turn.turn_id)) return;
    this.#stored.set(turn.turn_id, turn);
    if (hasExpired(turn)) this.put(turn.turn_id);
    else this.#index(turn);
  }

  #index(turn: TurnRecord): void {
    if (turn.status === "pending") this.#idByKey.set(turnKey(turn), turn.turn_id);
    if (turn.status === "approved") this.#idByKey.set(approvalKey(turn), turn.turn_id);
  }

  #asOfNow(filter: AskingFilter, stored: Asking[]): Asking[] {
    const entered = [...this.#askings.values()].filter((asking) => matches(asking, filter));
    return [...entered.reverse(), ...stored.filter(({ id }) => !this.#withdrawn.has(id))];
  }

  #count(asking: Asking, sign: 1 | -1): void {
    const [uses, complaints] = [asking.is_vote ? 0 : sign, isComplaint(asking) ? sign : 0];
    const day = asking.created_at.slice(0, 10);
    const traffic = this.#traffic.get(day) ?? noTraffic(day);
    this.#traffic.set(day, traffic);
    traffic.turns += uses;
    traffic.complaints += complaints;
    if (!hadMemory(asking)) return;
    traffic.with_memory += uses;
    traffic.complaints_with_memory += complaints;
    const more = { uses, complaints, ...(uses > 0 && { last_used_at: asking.created_at }) };
    for (const id of asking.memory_ids ?? []) this.#usage.set(id, addUp(this.#usage.get(id), more));
  }
}
