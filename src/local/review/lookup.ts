import { PagePicker } from "../../support/paging.js";
import { parseInput } from "../../support/parse.js";
import { eachInSlices } from "../../support/slices.js";
import { fold, wordsOf } from "../../support/text/fold.js";
import type { MemoryFilter, Paging, TurnFilter } from "../arguments.js";
import type { Catalogue } from "../catalogue/catalogue.js";
import { readAllFrom } from "../catalogue/feed.js";
import { isId } from "../store/errors.js";
import { type Scope, scopeKey } from "../store/keys.js";
import { newestFirst } from "../store/newest-first.js";
import type {
  Asking,
  ChangeRecord,
  LastCheck,
  MemoryRecord,
  PendingTurn,
  Standing,
  StoredTurn,
  Traffic,
} from "../store/records.js";
import type { Store } from "../store/store.js";
import { ANY, readLabel } from "../store/turn-columns.js";
import type { TurnRank } from "../store/turn-tables.js";
import { UNUSED } from "../store/usage.js";
import { historyFilterSchema, memoryFilterSchema, turnFilterSchema } from "./inputs.js";
import { expiryTime, toPublicTurn } from "./turns.js";

export type MemoryInFull = MemoryRecord & Standing;

export interface MemoryView {
  /** Default: `newest`. */
  sort?: "newest" | "oldest" | "uses" | "complaints";
  /** Only memories whose last check had one of these outcomes. */
  outcomes?: Array<LastCheck["outcome"]>;
}

const MAX_CONVERSATION = 50;

/** Everything that a reviewer can look at. Nothing here waits for a writer, or holds the event loop for long. */
export class Lookup {
  readonly #store: Store;
  readonly #catalogue: Catalogue;

  constructor(store: Store, catalogue: Catalogue) {
    this.#store = store;
    this.#catalogue = catalogue;
  }

  /** Where the pending turns stand, without reading them. Unfiltered, its cost does not grow with the queue. */
  async rankTurns(filter?: TurnFilter): Promise<{ ranks: TurnRank[]; total: number }> {
    const valid = parseInput(turnFilterSchema, filter);
    return this.#store.read((tables) => tables.rankTurns(valid, expiryTime()));
  }

  /** In the order of `ids`, resolved ones too. */
  async turns(ids: string[]): Promise<StoredTurn[]> {
    const turns = await this.#store.read((tables) => tables.turns(eachOnce(ids)));
    return turns.map(toPublicTurn);
  }

  async pendingTurns(filter?: TurnFilter): Promise<{ turns: PendingTurn[]; total: number }> {
    const { ranks, total } = await this.rankTurns(filter);
    const turns = await this.turns(ranks.map(({ id }) => id));
    return { turns: turns.filter(({ status }) => status === "pending"), total };
  }

  /** How many turns are pending, and the signals and tags that occur among them. */
  async queueSummary(): Promise<{ pending: number; signals: string[]; tags: string[] }> {
    const counts = await this.#store.read((tables) => tables.countPending(expiryTime()));
    const labels = [...counts.keys()].filter((label) => label !== ANY).map(readLabel);
    const named = (wanted: string): string[] =>
      labels.flatMap(([kind, name]) => (kind === wanted ? name : [])).sort();
    return { pending: counts.get(ANY) ?? 0, signals: named("signal"), tags: named("tag") };
  }

  /** The latest that this user asked in this session, oldest first. Long answers are shortened. */
  async conversation(
    session: string,
    user: string | undefined,
  ): Promise<Array<Asking & { question: string }>> {
    const all = await this.#store.read((tables) => tables.askings({ session_id: session }, MAX_CONVERSATION));
    const askings = all.filter(({ is_vote, user_id }) => !is_vote && user_id === user).reverse();
    const turns = await this.turns([...new Set(askings.map(({ turn_id }) => turn_id))]);
    return askings.flatMap((asking) => {
      const turn = turns.find(({ turn_id }) => turn_id === asking.turn_id);
      return turn ? { ...asking, question: turn.question } : [];
    });
  }

  /** Oldest first, without the days on which nothing was logged. */
  traffic(fromDay: string): Promise<Traffic[]> {
    return this.#store.read((tables) => tables.traffic(fromDay));
  }

  /** In the order of `ids`, without those that are deleted. */
  async memories(ids: string[]): Promise<MemoryInFull[]> {
    return this.#inFull(await this.#store.read((tables) => tables.memories(eachOnce(ids))));
  }

  /** The memory that a correction in this scope would replace. */
  async memoryInScope(scope: Scope): Promise<MemoryRecord | undefined> {
    return (await this.#store.read((tables) => tables.memoriesInScope([scopeKey(scope)])))[0];
  }

  /** The index's own records, so they must not be changed. `version` changes with them, and with the marks. */
  async indexed(): Promise<{ memories: ReadonlyMap<string, MemoryRecord>; version: string }> {
    await this.#catalogue.catchUp();
    return { memories: this.#catalogue.memories, version: this.#catalogue.version };
  }

  /** They share their lists and metadata with the index's own records. */
  async listMemories(
    filter?: MemoryFilter,
    { sort = "newest", outcomes }: MemoryView = {},
  ): Promise<{ memories: MemoryInFull[]; total: number }> {
    const { tag, text, ...paging } = parseInput(memoryFilterSchema, filter);
    const { memories } = await this.indexed();
    const goesByStanding = outcomes !== undefined || sort === "uses" || sort === "complaints";
    const standings = goesByStanding ? await this.#store.read((tables) => tables.standings()) : undefined;
    const standingOf = ({ id }: MemoryRecord): Standing => standings?.get(id) ?? UNUSED;
    const picker = new PagePicker<MemoryRecord>(paging, (first, second) => {
      if (sort === "newest") return newestFirst(first, second);
      if (sort === "oldest") return newestFirst(second, first);
      return standingOf(second)[sort] - standingOf(first)[sort] || newestFirst(first, second);
    });
    const words = wordsOf(text);
    let total = 0;
    await eachInSlices(memories.values(), (memory) => {
      if (outcomes && !outcomes.some((outcome) => outcome === standingOf(memory).last_check?.outcome)) return;
      if ((tag && !memory.tags.includes(tag)) || !holdsWords(memory, words)) return;
      total += 1;
      picker.add(memory);
    });
    return { memories: await this.#inFull(picker.page()), total };
  }

  /** Oldest first, as of one moment. It builds no index. */
  async allMemories(): Promise<MemoryInFull[]> {
    const memories = await this.#store.read((tables) => readAllFrom(tables, "memories"));
    return this.#inFull(memories.sort((first, second) => (first.id < second.id ? -1 : 1)));
  }

  /** Newest first. */
  async history(filter?: Paging & { memory_id?: string }): Promise<ChangeRecord[]> {
    const valid = parseInput(historyFilterSchema, filter);
    return this.#store.read((tables) => tables.changes(valid));
  }

  async #inFull(memories: MemoryRecord[]): Promise<MemoryInFull[]> {
    const standings = await this.#store.read((tables) => tables.standings(memories.map(({ id }) => id)));
    return memories.map((memory) => ({ ...memory, ...(standings.get(memory.id) ?? UNUSED) }));
  }
}

function holdsWords(
  { question, fact, applies_to, follows, wordings, user_id, tags }: MemoryRecord,
  words: string[],
): boolean {
  if (words.length === 0) return true;
  const text = fold([question, fact, applies_to, follows, wordings, user_id, tags].flat().join("\n"));
  return words.every((word) => text.includes(word));
}

/** A short request that repeats one id must not get a large record as many times. */
const eachOnce = (ids: string[]): string[] => [...new Set(ids)].filter(isId);
