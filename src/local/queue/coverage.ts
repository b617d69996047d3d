import { eachInSlices } from "../../support/slices.js";
import type { Engine } from "../engine.js";
import type { MemoryRecord } from "../store/records.js";
import type { FactTimes } from "./fact-times.js";
import { asUser, questionsOf } from "./questions.js";
import type { Entry, QueueWindow } from "./window.js";

/** A turn that shares less than this with a changed memory is not searched again for its sake. */
const MIN_CLOSENESS = 0.15;
/** After an import, searching every turn again is cheaper than finding out which need it. */
const MAX_CHANGES_TRACED = 20;

/** With very many memories the searches add up, so a page does not wait for all. Its next polls do the rest. */
const PATIENCE_MS = 1_000;

interface Finding {
  /** What the turn's question finds first. */
  memory?: MemoryRecord;
  isCovered: boolean;
}

/** Knows which turns a newer memory would answer. Its searches are lexical, since there may be thousands. */
export class Coverage {
  readonly #engine: Engine;
  readonly #window: QueueWindow;
  readonly #factTimes: FactTimes;
  readonly #seen = new WeakSet<MemoryRecord>();
  #findings = new WeakMap<Entry, Finding>();
  #version = "";
  /** No turn that was logged after this can have a newer memory. */
  #latestChange = 0;

  constructor(engine: Engine, window: QueueWindow, factTimes: FactTimes) {
    this.#engine = engine;
    this.#window = window;
    this.#factTimes = factTimes;
  }

  /** The ids of the covered turns in the window. One call at a time. */
  async update({ isThorough }: { isThorough: boolean }): Promise<Set<string>> {
    const { memories, version } = await this.#engine.lookup.indexed();
    if (version !== this.#version) await this.#forgetOutdated(memories);
    this.#version = version;

    const deadline = isThorough ? Infinity : performance.now() + PATIENCE_MS;
    const entries = [...this.#window.entries.values()];
    const found = new Map<Entry, MemoryRecord | undefined>();
    await eachInSlices(entries, (entry) => {
      if (this.#findings.has(entry) || entry.updated_at > this.#latestChange || performance.now() > deadline)
        return;
      const [hit] = this.#engine.searchLexically(asUser(this.#engine, entry.user_id, entry.wording, 1));
      found.set(entry, hit && memories.get(hit.id));
    });
    for (const [entry, memory] of found)
      this.#findings.set(entry, { memory, isCovered: !!memory && (await this.#isNewTo(entry, memory)) });
    return new Set(entries.filter((entry) => this.#isCovered(entry)).map(({ id }) => id));
  }

  #isCovered(entry: Entry): boolean {
    const { memory, isCovered = false } = this.#findings.get(entry) ?? {};
    return isCovered && !(memory?.expires_at && Date.parse(memory.expires_at) <= Date.now());
  }

  /** A memory that was in the prompt is new only by its fact. Any other may be new by a wording too. */
  async #isNewTo({ memory_ids, updated_at }: Entry, memory: MemoryRecord): Promise<boolean> {
    if (memory_ids.includes(memory.id)) return this.#factTimes.hasChangedSince(memory, updated_at);
    return Date.parse(memory.updated_at) >= updated_at;
  }

  async #forgetOutdated(memories: ReadonlyMap<string, MemoryRecord>): Promise<void> {
    const changed: MemoryRecord[] = [];
    await eachInSlices(memories.values(), (memory) => {
      if (this.#seen.has(memory)) return;
      this.#seen.add(memory);
      changed.push(memory);
      this.#latestChange = Math.max(this.#latestChange, Date.parse(memory.updated_at));
    });
    if (changed.length > MAX_CHANGES_TRACED) {
      this.#findings = new WeakMap();
      return;
    }
    const texts = changed.flatMap((memory) => [memory.fact, ...questionsOf(memory)]);
    const closeness = await this.#window.closenessTo(await this.#window.vectorsOf(texts));
    for (const entry of this.#window.entries.values()) {
      const memory = this.#findings.get(entry)?.memory;
      // With no memory changed, it may have been a mark, which can silence any.
      const mayLoseMemory = memory && (changed.length === 0 || memories.get(memory.id) !== memory);
      // A follow-up is searched with its earlier questions, which its vector leaves out.
      const mayGainMemory = entry.context !== "" || (closeness[entry.slot] as number) >= MIN_CLOSENESS;
      if (mayLoseMemory || mayGainMemory) this.#findings.delete(entry);
    }
  }
}
