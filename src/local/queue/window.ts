import { oneAtATime } from "../../support/one-at-a-time.js";
import { breathe, chunksOf, eachInSlices } from "../../support/slices.js";
import type { Lookup } from "../review/lookup.js";
import { termsOf } from "../search/likeness.js";
import type { TurnRank } from "../store/turn-tables.js";
import { type Group, regroup } from "./grouping.js";
import { LikenessTable, type Profile } from "./likeness.js";
import { type Question, questionOf } from "./question.js";
import type { Vectors } from "./vectors.js";

/** How many of the top-ranked turns are compared, so that a longer queue costs no more. */
export const WINDOW_SIZE = 3_000;
const TURNS_PER_READ = 50;

/** What is kept of a turn between requests. */
export interface Entry extends Question {
  slot: number;
  /** When a memory was last taught with it. */
  taughtAt?: number;
}

type Ranking = { ranks: TurnRank[]; total: number };

/** The top of the queue, grouped. Only turns that are new or changed are read again. */
export class QueueWindow {
  /** By turn id. */
  pending = new Map<string, Entry>();
  table = new LikenessTable(0);
  readonly #lookup: Lookup;
  readonly #vectors: Vectors;
  readonly #inTurn = oneAtATime();
  /** A resolved turn keeps its place here and in its group, so that an undo brings the group back as it was. */
  #placed = new Map<string, Entry>();
  #bySlot: Entry[] = [];
  #groups: Group[] = [];

  constructor(lookup: Lookup, vectors: Vectors) {
    this.#lookup = lookup;
    this.#vectors = vectors;
  }

  /** The window changes in slices, and its groups and table must not be read between them. */
  read<Result>(work: () => Result | Promise<Result>): Promise<Result> {
    return this.#inTurn(async () => work());
  }

  /** Takes in the turns that are pending now. New ones are placed by their words. */
  update(): Promise<Ranking> {
    return this.#inTurn(async () => {
      await breathe();
      const ranking = await this.#lookup.rankTurns({ limit: WINDOW_SIZE });
      const ids = ranking.ranks.map(({ id }) => id);
      const changed = ranking.ranks.filter((rank) => !isCurrent(this.#placed.get(rank.id), rank));
      let added = (await this.#read(changed.map(({ id }) => id))).filter((asked) => !this.#renew(asked));
      if (this.table.size + added.length > this.table.capacity) {
        const latest = new Map<string, Question>([
          ...this.#placed,
          ...added.map((one) => [one.id, one] as const),
        ]);
        added = ids.flatMap((id) => latest.get(id) ?? []);
        this.table = new LikenessTable(2 * ids.length);
        [this.pending, this.#placed, this.#bySlot, this.#groups] = [new Map(), new Map(), [], []];
      }
      await this.#place(added);
      const entries = ids.flatMap((id) => this.#placed.get(id) ?? []);
      this.pending = new Map(entries.map((entry) => [entry.id, entry]));
      return ranking;
    });
  }

  /** Places by meaning the turns that have no vector yet. Readers keep the groups by words until it is done. */
  async addMeaning(): Promise<void> {
    const { table } = this;
    const waiting = [...this.pending.values()].filter(({ slot }) => !table.profileAt(slot).vector);
    await this.#vectors.make(waiting.map(({ text }) => text));
    const moved = waiting.filter(({ text }) => this.#vectors.get(text));
    if (moved.length === 0) return;
    const vectors = moved.map(({ text }) => this.#vectors.get(text) as Float32Array);
    table.measureShared(vectors);
    await eachInSlices(moved.entries(), ([place, { slot }]) =>
      table.setVector(slot, vectors[place] as Float32Array),
    );
    if (table !== this.table) return;
    const groups = await this.#regroup(this.#groups, moved);
    // More turns may have been placed meanwhile.
    await this.read(async () => {
      if (table === this.table) this.#groups = await this.#regroup(groups, this.#bySlot.slice(groups.length));
    });
  }

  groupOf(id: string): Group | undefined {
    return this.#groups[this.pending.get(id)?.slot ?? -1];
  }

  /** When a memory was last taught with a turn of this group, in a step that still stands. */
  lastTaught(group: Group): number {
    const members = group.map((slot) => this.#bySlot[slot] as Entry);
    return Math.max(...members.map(({ id, taughtAt = 0 }) => (this.pending.has(id) ? 0 : taughtAt)));
  }

  /** A resolved turn too. */
  find(id: string): Entry | undefined {
    return this.#placed.get(id);
  }

  /** With its vector, if that has been made. */
  profileOf(text: string): Profile {
    return { terms: this.table.weigh(termsOf(text)), vector: this.#vectors.get(text) };
  }

  /** Each text's likeness to each slot. A memory's questions were mostly turns, whose rows are at hand. */
  async rowsOf(texts: string[]): Promise<Uint8ClampedArray[]> {
    const { table } = this;
    const slots = new Map(this.#bySlot.map(({ text, slot }) => [text, slot]));
    const rows: Uint8ClampedArray[] = [];
    await eachInSlices(texts, (text) => {
      const slot = slots.get(text);
      const isAtHand = slot !== undefined && (table.profileAt(slot).vector || !this.#vectors.get(text));
      rows.push(isAtHand ? table.row(slot) : table.compare(this.profileOf(text)));
    });
    return rows;
  }

  async #read(ids: string[]): Promise<Question[]> {
    const read: Question[] = [];
    for (const chunk of chunksOf(ids, TURNS_PER_READ)) {
      await breathe();
      await eachInSlices(await this.#lookup.turns(chunk), (turn) => read.push(questionOf(turn)));
    }
    return read;
  }

  /** A turn that was asked again stays in its group. Returns whether it was there. */
  #renew(asked: Question): boolean {
    const entry = this.#placed.get(asked.id);
    const stays = entry?.text === asked.text && entry.kind === asked.kind;
    if (stays) Object.assign(entry, asked);
    return stays;
  }

  async #place(questions: Question[]): Promise<void> {
    const counted: Array<[Question, Profile["terms"]]> = [];
    await eachInSlices(questions, (asked) => counted.push([asked, this.table.count(asked.text)]));
    await eachInSlices(counted, ([asked, terms]) => {
      const entry: Entry = { ...asked, slot: this.table.add(this.table.weigh(terms)) };
      this.#placed.set(entry.id, entry);
      this.#bySlot.push(entry);
    });
    this.#groups = await this.#regroup(this.#groups, this.#bySlot.slice(this.#groups.length));
  }

  #regroup(groups: Group[], moved: Entry[]): Promise<Group[]> {
    const entries = this.#bySlot;
    return regroup(
      groups,
      moved.map(({ slot }) => slot),
      this.table,
      (slot) => entries[slot]?.kind,
    );
  }
}

const isCurrent = (entry: Entry | undefined, { updated_at, repeats }: TurnRank): boolean =>
  entry?.updated_at === updated_at && entry.repeats === repeats;
