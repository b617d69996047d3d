import { PagePicker } from "../../support/paging.js";
import { eachInSlices } from "../../support/slices.js";
import type { Engine } from "../engine.js";
import { questionKey } from "../store/keys.js";
import type { MemoryRecord } from "../store/records.js";
import { isLive } from "./coverage.js";
import { asUser } from "./question.js";

/** How many of the most recently changed memories are compared with all the others. */
const MAX_COMPARED = 1_000;
const MAX_PARTNERS = 3;
const MIN_SCORE = 0.55;

export interface Pair {
  /** The one that changed last comes first. */
  ids: [string, string];
  score: number;
}

type Partner = { memory: MemoryRecord; score: number };

/** Finds memories whose questions look alike while their facts differ. Either may be right, or both. */
export class LookAlikes {
  readonly #engine: Engine;
  /** A memory that comes or changes later finds the pair from its own side. */
  readonly #partners = new WeakMap<MemoryRecord, Partner[]>();

  constructor(engine: Engine) {
    this.#engine = engine;
  }

  /** The most alike first. */
  async pairs(): Promise<Pair[]> {
    const { memories } = await this.#engine.lookup.indexed();
    const latest = new PagePicker<MemoryRecord>({ limit: MAX_COMPARED }, (first, second) =>
      first.updated_at < second.updated_at ? 1 : -1,
    );
    await eachInSlices(memories.values(), (memory) => isLive(memory) && latest.add(memory));
    const pairs = new Map<string, Pair>();
    await eachInSlices(latest.page(), (memory) => {
      const partners = this.#partners.get(memory) ?? this.#findPartners(memory, memories);
      this.#partners.set(memory, partners);
      for (const { memory: other, score } of partners) {
        const key = [memory.id, other.id].sort().join();
        const isCurrent = memories.get(other.id) === other && isLive(other);
        if (isCurrent && !pairs.has(key)) pairs.set(key, { ids: [memory.id, other.id], score });
      }
    });
    return [...pairs.values()].sort((first, second) => second.score - first.score);
  }

  #findPartners(memory: MemoryRecord, memories: ReadonlyMap<string, MemoryRecord>): Partner[] {
    const query = [...(memory.follows ?? []), memory.question].join("\n");
    const request = asUser(this.#engine, memory.user_id, query, MAX_PARTNERS + 1);
    return this.#engine.searchWith(request, { loosely: true }).flatMap(({ id, score = 0 }) => {
      const other = memories.get(id);
      const differs = other && questionKey(other.fact) !== questionKey(memory.fact);
      return differs && score >= MIN_SCORE ? { memory: other, score } : [];
    });
  }
}
