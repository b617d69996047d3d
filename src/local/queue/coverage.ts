import { eachInSlices } from "../../support/slices.js";
import type { Engine } from "../engine.js";
import { taughtAt, writtenAt } from "../store/memory-times.js";
import type { MemoryRecord } from "../store/records.js";
import { differInDetail } from "./details.js";
import { FULL, type Profile } from "./likeness.js";
import { asUser, isFor, questionsOf, sharesContext, textToCompare } from "./question.js";
import type { Vectors } from "./vectors.js";
import type { Entry, QueueWindow } from "./window.js";

/** Lower than for a tick, since search must agree, and a flag decides nothing. */
const MIN_LIKENESS = 0.72;
/** After an import, searching every turn again is cheaper than finding out which need it. */
const MAX_TEXTS_TRACED = 200;

interface Finding {
  memory?: MemoryRecord;
  /** It holds while these are the turn's. One that does not is still shown until it is made again. */
  updated_at?: number;
  vector?: Float32Array;
}

/**
 * Knows which turns a newer memory would answer: the turn finds it first, and asks likely the same as one of
 * its questions. Search alone would not do, since with few memories it returns one for any question on their subject.
 */
export class Coverage {
  readonly #engine: Engine;
  readonly #window: QueueWindow;
  readonly #vectors: Vectors;
  readonly #seen = new WeakSet<MemoryRecord>();
  readonly #findings = new WeakMap<Entry, Finding>();
  #memories: ReadonlyMap<string, MemoryRecord> = new Map();
  #version = "";
  /** No turn that was logged after this can have a newer memory. */
  #latestChange = 0;

  constructor(engine: Engine, window: QueueWindow, vectors: Vectors) {
    this.#engine = engine;
    this.#window = window;
    this.#vectors = vectors;
  }

  /** The id of the newer memory that answers it, as far as `update` has come. */
  of(entry: Entry | undefined): string | undefined {
    const memory = entry && this.#findings.get(entry)?.memory;
    return memory && this.#memories.has(memory.id) && isLive(memory) ? memory.id : undefined;
  }

  /** One call at a time. */
  async update(): Promise<void> {
    const { memories, version } = await this.#engine.lookup.indexed();
    this.#memories = memories;
    if (version !== this.#version) await this.#outdate();
    this.#version = version;

    const { pending, table } = this.#window;
    const found = new Map<MemoryRecord, Array<[Entry, Profile]>>();
    const stale = [...pending.values()].filter((entry) => {
      const known = this.#findings.get(entry);
      return known?.updated_at !== entry.updated_at || known.vector !== table.profileAt(entry.slot).vector;
    });
    await eachInSlices(stale, (entry) => {
      const asked = table.profileAt(entry.slot);
      const memory = entry.updated_at > this.#latestChange ? undefined : this.#firstFound(entry, asked);
      if (memory) found.set(memory, [...(found.get(memory) ?? []), [entry, asked]]);
      else this.#note(entry, asked);
    });
    for (const [memory, turns] of found) {
      const questions = await this.#questionsOf(memory);
      await eachInSlices(turns, ([entry, asked]) => {
        // A memory that was in the prompt is new only by its fact. Any other may be new by a wording too.
        const since = (taught: string): string =>
          entry.memory_ids.includes(memory.id) ? writtenAt(memory) : taught;
        const isCovered = questions.some(
          (question) =>
            Date.parse(since(question.taught)) >= entry.updated_at &&
            table.likeness(asked, question) >= MIN_LIKENESS &&
            !differInDetail(entry.text, question.text),
        );
        this.#note(entry, asked, isCovered ? memory : undefined);
      });
    }
  }

  #note(entry: Entry, { vector }: Profile, memory?: MemoryRecord): void {
    this.#findings.set(entry, { memory, vector, updated_at: entry.updated_at });
  }

  #firstFound(entry: Entry, { vector }: Profile): MemoryRecord | undefined {
    const request = asUser(this.#engine, entry.user_id, entry.wording, 3);
    return this.#engine
      .searchWith(request, { vector: entry.context ? undefined : vector })
      .flatMap(({ id }) => this.#memories.get(id) ?? [])
      .find((memory) => isFor(this.#engine, memory, entry) && sharesContext(memory, entry));
  }

  async #questionsOf(memory: MemoryRecord): Promise<Array<Profile & { text: string; taught: string }>> {
    const questions = questionsOf(memory).map((text) => ({
      text: textToCompare(text),
      taught: taughtAt(memory, text),
    }));
    await this.#vectors.make(questions.map(({ text }) => text));
    return questions.map((question) => ({ ...question, ...this.#window.profileOf(question.text) }));
  }

  /** A change can take its memory from any turn that has one, and give one only to a turn with the same question. */
  async #outdate(): Promise<void> {
    const texts: string[] = [];
    await eachInSlices(this.#memories.values(), (memory) => {
      if (this.#seen.has(memory)) return;
      this.#seen.add(memory);
      texts.push(...questionsOf(memory));
      this.#latestChange = Math.max(this.#latestChange, Date.parse(memory.updated_at));
    });
    const traced = texts.length > MAX_TEXTS_TRACED ? [] : texts.map(textToCompare);
    await this.#vectors.make(traced);
    const rows = await this.#window.rowsOf(traced);
    for (const entry of this.#window.pending.values()) {
      const isNear = rows.some((row) => (row[entry.slot] ?? FULL) + 1 >= MIN_LIKENESS * FULL);
      const finding = this.#findings.get(entry);
      if (finding && (isNear || traced.length === 0 || finding.memory)) finding.updated_at = undefined;
    }
  }
}

export const isLive = ({ expires_at }: MemoryRecord): boolean =>
  !expires_at || Date.parse(expires_at) > Date.now();
