import { PagePicker } from "../../support/paging.js";
import { eachInSlices } from "../../support/slices.js";
import { within } from "../../support/wait.js";
import type { Engine } from "../engine.js";
import { questionKey } from "../store/keys.js";
import type { MemoryRecord } from "../store/records.js";
import { isLive } from "./coverage.js";
import { asUser } from "./question.js";
import { Vectors } from "./vectors.js";

/** How many of the most recently changed memories are compared with all the others. */
const MAX_COMPARED = 1_000;
const MAX_PARTNERS = 3;
const MIN_SCORE = { byWords: 0.55, byMeaning: 0.45 };
/** Those whose vectors take longer go by words this time. */
const PATIENCE_MS = 2_000;

export interface Pair {
  /** The one that changed last comes first. */
  ids: [string, string];
  score: number;
}

type Partner = { memory: MemoryRecord; score: number };

/** Finds memories whose questions look alike while their facts differ. Either may be right, or both. */
export class LookAlikes {
  readonly #engine: Engine;
  readonly #vectors: Vectors;
  /** A memory that comes or changes later finds the pair from its own side. */
  readonly #partners = new WeakMap<MemoryRecord, { partners: Partner[]; hadVector: boolean }>();

  constructor(engine: Engine) {
    this.#engine = engine;
    this.#vectors = new Vectors(engine);
  }

  /** The most alike first. */
  async pairs(): Promise<Pair[]> {
    const { memories } = await this.#engine.lookup.indexed();
    const latest = new PagePicker<MemoryRecord>({ limit: MAX_COMPARED }, (first, second) =>
      first.updated_at < second.updated_at ? 1 : -1,
    );
    await eachInSlices(memories.values(), (memory) => isLive(memory) && latest.add(memory));
    const pairs = new Map<string, Pair>();
    const compared = latest.page();
    await within(PATIENCE_MS, this.#vectors.make(compared.map(queryOf)));
    await eachInSlices(compared, (memory) => {
      for (const { memory: other, score } of this.#partnersOf(memory, memories)) {
        const key = [memory.id, other.id].sort().join();
        const isCurrent = memories.get(other.id) === other && isLive(other);
        if (isCurrent && !pairs.has(key)) pairs.set(key, { ids: [memory.id, other.id], score });
      }
    });
    return [...pairs.values()].sort((first, second) => second.score - first.score);
  }

  #partnersOf(memory: MemoryRecord, memories: ReadonlyMap<string, MemoryRecord>): Partner[] {
    const vector = this.#vectors.get(queryOf(memory));
    const known = this.#partners.get(memory);
    if (known && (known.hadVector || !vector)) return known.partners;
    const request = asUser(this.#engine, memory.user_id, queryOf(memory), MAX_PARTNERS + 1);
    const partners = this.#engine
      .searchWith(request, { vector, loosely: true })
      .flatMap(({ id, score = 0 }) => {
        const other = memories.get(id);
        const differs = other && questionKey(other.fact) !== questionKey(memory.fact);
        return differs && score >= (vector ? MIN_SCORE.byMeaning : MIN_SCORE.byWords)
          ? { memory: other, score }
          : [];
      });
    this.#partners.set(memory, { partners, hadVector: vector !== undefined });
    return partners;
  }
}

const queryOf = ({ follows = [], question }: MemoryRecord): string => [...follows, question].join("\n");
