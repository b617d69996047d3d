import { oneAtATime } from "../../support/one-at-a-time.js";
import { breathe, chunksOf, eachInSlices } from "../../support/slices.js";
import type { Lookup } from "../review/lookup.js";
import { termsOf } from "../search/likeness.js";
import type { TurnRank } from "../store/turn-tables.js";
import { type Member, regroup } from "./grouping.js";
import { LikenessTable, type Profile } from "./likeness.js";
import { type Question, questionOf } from "./question.js";
import type { Vectors } from "./vectors.js";

/** How many of the top-ranked turns are compared, so that a longer queue costs no more. */
export const WINDOW_SIZE = 3_000;
const TURNS_PER_READ = 50;

/** What is kept of a turn between requests. */
export interface Entry extends Member, Question {
  group: Entry[];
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
        [this.pending, this.#placed, this.#bySlot] = [new Map(), new Map(), []];
      }
      await this.#place(added);
      const entries = ids.flatMap((id) => this.#placed.get(id) ?? []);
      this.pending = new Map(entries.map((entry) => [entry.id, entry]));
      return ranking;
    });
  }

  /** Places by meaning the turns that have no vector yet. Only its last step keeps readers waiting. */
  async addMeaning(): Promise<void> {
    const { table } = this;
    const waiting = [...this.pending.values()].filter(({ slot }) => !table.profileAt(slot).vector);
    await this.#vectors.make(waiting.map(({ text }) => text));
    table.measureShared(waiting.flatMap(({ text }) => this.#vectors.get(text) ?? []));
    const moved: Entry[] = [];
    await eachInSlices(waiting, (entry) => {
      const vector = this.#vectors.get(entry.text);
      if (!vector || table !== this.table) return;
      table.setVector(entry.slot, vector);
      moved.push(entry);
    });
    await this.read(() => (table === this.table ? regroup(moved, this.#bySlot, table) : undefined));
  }

  /** A resolved turn too. */
  find(id: string): Entry | undefined {
    return this.#placed.get(id);
  }

  /** With its vector, if that has been made. */
  profileOf(text: string): Profile & { text: string } {
    return { text, terms: this.table.weigh(termsOf(text)), vector: this.#vectors.get(text) };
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
    const start = this.#bySlot.length;
    await eachInSlices(counted, ([asked, terms]) => {
      const entry: Entry = { ...asked, slot: this.table.add(this.table.weigh(terms)), group: [] };
      this.#placed.set(entry.id, entry);
      this.#bySlot.push(entry);
    });
    await regroup(this.#bySlot.slice(start), this.#bySlot, this.table);
  }
}

const isCurrent = (entry: Entry | undefined, { updated_at, repeats }: TurnRank): boolean =>
  entry?.updated_at === updated_at && entry.repeats === repeats;
