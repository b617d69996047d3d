import { breathe, chunksOf, eachInSlices } from "../../support/slices.js";
import type { Lookup } from "../review/lookup.js";
import { wordingOf } from "../review/wordings.js";
import { codesOf } from "../search/words/codes.js";
import type { Terms } from "../search/words/terms.js";
import { digest, questionKey } from "../store/keys.js";
import { answersOf, followsOf } from "../store/read-turn.js";
import type { StoredTurn } from "../store/records.js";
import type { TurnRank } from "../store/turn-tables.js";
import { type Group, joinAlike, type Member } from "./grouping.js";
import { Likeness, termsToCompare } from "./likeness.js";

/** How many of the top-ranked turns are compared, so that a longer queue costs no more. */
export const WINDOW_SIZE = 3_000;
const TURNS_PER_READ = 50;

/** What is kept of a pending turn between requests. It is replaced when the turn is logged again. */
export interface Entry extends Member {
  id: string;
  updated_at: number;
  /** The question as it is searched. */
  wording: string;
  /** The same for follow-ups to the same questions. Empty for a question that stands alone. */
  context: string;
  user_id?: string;
  /** The memories that were in the prompt for any of its answers. */
  memory_ids: string[];
}

type Unplaced = Omit<Entry, keyof Member> & { terms: Terms; kind: string };

export const contextOf = (follows: string[] = []): string =>
  follows.length > 0 ? digest(follows.map(questionKey)) : "";

/** The top of the queue, grouped. Only turns that are new or changed are read again. */
export class QueueWindow {
  readonly entries = new Map<string, Entry>();
  likeness = new Likeness();
  readonly #lookup: Lookup;
  #sizeAtStart = 0;

  constructor(lookup: Lookup) {
    this.#lookup = lookup;
  }

  /** One call at a time. */
  async update(): Promise<{ ranks: TurnRank[]; total: number }> {
    const ranking = await this.#lookup.rankTurns({ limit: WINDOW_SIZE });
    const times = new Map(ranking.ranks.map(({ id, updated_at }) => [id, updated_at]));
    for (const entry of this.entries.values()) {
      if (times.get(entry.id) === entry.updated_at) continue;
      this.entries.delete(entry.id);
      entry.group.members.delete(entry);
    }
    // Once most turns came after the rarities were first counted, they are counted afresh.
    if (this.likeness.size + times.size - this.entries.size > 2 * this.#sizeAtStart) {
      this.entries.clear();
      this.likeness = new Likeness();
      this.#sizeAtStart = times.size;
    }
    await this.#place(await this.#read([...times.keys()].filter((id) => !this.entries.has(id))));
    return ranking;
  }

  /** For each slot, the highest cosine to any of these vectors. */
  async closenessTo(vectors: Terms[]): Promise<Float32Array> {
    const highest = new Float32Array(this.likeness.size);
    await eachInSlices(vectors, (vector) => {
      const cosines = this.likeness.compare(vector);
      for (let slot = 0; slot < highest.length; slot++)
        highest[slot] = Math.max(highest[slot] as number, cosines[slot] as number);
    });
    return highest;
  }

  async vectorsOf(texts: string[]): Promise<Terms[]> {
    const vectors: Terms[] = [];
    await eachInSlices(texts, (text) => vectors.push(this.likeness.toVector(termsToCompare(text))));
    return vectors;
  }

  async #read(ids: string[]): Promise<Unplaced[]> {
    const read: Unplaced[] = [];
    for (const chunk of chunksOf(ids, TURNS_PER_READ)) {
      await breathe();
      await eachInSlices(await this.#lookup.turns(chunk), (turn) => read.push(toUnplaced(turn)));
    }
    return read;
  }

  async #place(turns: Unplaced[]): Promise<void> {
    await eachInSlices(turns, ({ terms }) => this.likeness.count(terms));
    const added: Group[] = [];
    await eachInSlices(turns, ({ terms, kind, ...turn }) => {
      const vector = this.likeness.toVector(terms);
      const group: Group = { kind, members: new Set() };
      const entry = { ...turn, vector, slot: this.likeness.add(vector), group };
      group.members.add(entry);
      this.entries.set(entry.id, entry);
      added.push(group);
    });
    await joinAlike(added, this.entries.values(), this.likeness);
  }
}

function toUnplaced(turn: StoredTurn): Unplaced {
  const wording = wordingOf(turn);
  const context = contextOf(followsOf(turn));
  return {
    id: turn.turn_id,
    updated_at: Date.parse(turn.updated_at),
    wording,
    context,
    user_id: turn.user_id,
    memory_ids: answersOf(turn).flatMap(({ memory_ids = [] }) => memory_ids),
    terms: termsToCompare(turn.question),
    // Two error codes need two answers, however alike the words around them.
    kind: [context, ...codesOf(wording).sort()].join(" "),
  };
}
