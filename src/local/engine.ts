import type { Memory, TurnReply } from "../loop.js";
import { LIMITS } from "../protocol/limits.js";
import type { FeedbackRequest, SearchRequest } from "../protocol/requests.js";
import { createReporter, type Report } from "../support/reporter.js";
import { AccessKeys } from "./catalogue/access-keys.js";
import { Catalogue } from "./catalogue/catalogue.js";
import { type DatabaseState, Freshness } from "./catalogue/freshness.js";
import { type LocalAgentLoopOptions, resolveOptions } from "./options.js";
import { Lookup } from "./review/lookup.js";
import { Review } from "./review/review.js";
import { type Request, TurnWriter } from "./review/turn-writer.js";
import { wordingOf } from "./review/wordings.js";
import { SearchIndex, type SearchWith } from "./search/search-index.js";
import { openStore } from "./store/open-store.js";
import type { StoredTurn } from "./store/records.js";
import type { Store } from "./store/store.js";

/** A turn that has waited this long for a lock is as good as failed: its client is about to give up. */
const STALLED_WRITE_MS = 8_000;
const WRITE_PROBE_AFTER_MS = 5_000;

export interface Health {
  database: DatabaseState;
  writes: "ok" | "stalled" | "failing";
}

/** The one way into the store. `LocalAgentLoop`, the routes and the commands all go through it; it is not public. */
export class Engine {
  readonly review: Review;
  readonly lookup: Lookup;
  readonly keys: AccessKeys;
  readonly options: LocalAgentLoopOptions;
  readonly report: Report;
  /** Called as each turn arrives. */
  onTurn: (() => void) | undefined;
  readonly #store: Store;
  readonly #index: SearchIndex;
  readonly #catalogue: Catalogue;
  readonly #freshness: Freshness;
  readonly #turns: TurnWriter;
  #writeProbe: Promise<unknown> | undefined;

  /** A server limits its lists, since one request must not fill its memory. */
  constructor(options?: LocalAgentLoopOptions, { limitsLists = false } = {}) {
    this.options = resolveOptions(options);
    this.report = createReporter(this, this.options.onError);
    this.#store = openStore(this.options.database, this.report, limitsLists);
    this.#index = new SearchIndex(this.#store, this.options);
    this.#catalogue = new Catalogue(this.#store, this.#index, this.report);
    this.#freshness = new Freshness(this.#catalogue);
    this.#turns = new TurnWriter(this.#store, this.report);
    this.lookup = new Lookup(this.#store, this.#catalogue);
    this.keys = new AccessKeys(this.#store, this.#catalogue);
    this.review = new Review(this.#store, {
      privateMemories: Boolean(this.options.privateMemories),
      drawnBy: (turn) => this.searchAs(turn, LIMITS.memories),
      afterWrite: () => {
        this.#freshness.trust();
        // A command that never searches is spared the index.
        if (this.#catalogue.isLoaded) this.warmUp();
      },
    });
  }

  /** Does work ahead of the next search, which meets and reports any failure itself. */
  warmUp(): void {
    if (this.#freshness.state !== "ok") return;
    this.#catalogue
      .catchUp()
      .then(() => this.#index.warmUp())
      .catch(() => {});
  }

  /** Takes in the latest changes, keys included, unless the database would keep a search waiting. */
  refresh(): Promise<void> {
    return this.#freshness.refresh();
  }

  /** Searches what this process holds. Call `refresh` first. `onFallBack` says that the model was no help. */
  async search(
    request: SearchRequest,
    report: Report = this.report,
    onFallBack?: () => void,
  ): Promise<Memory[]> {
    this.#freshness.reportTo(report);
    return request.query.trim() === "" ? [] : this.#index.search(request, report, onFallBack);
  }

  /** For asking about many turns at once: it calls no embedder. */
  searchWith(request: SearchRequest, options?: SearchWith): Memory[] {
    return this.#index.searchWith(request, options);
  }

  /** For `searchWith`, and to compare texts by. Undefined without an embedder. */
  vectorsOf(texts: string[]): Promise<Array<Float32Array | undefined>> | undefined {
    return this.#index.vectorsOf(texts);
  }

  /** Resolves once every memory in this process has its vectors. */
  memoriesEmbedded(): Promise<void> {
    return this.#index.warmUp();
  }

  /** What a turn's question finds now, among the memories that its user can be given. */
  async searchAs(turn: StoredTurn, limit: number): Promise<Memory[]> {
    await this.refresh();
    return this.search({
      query: wordingOf(turn),
      limit,
      user_id: this.options.privateMemories ? turn.user_id : undefined,
    });
  }

  /** Resolves once the turn is committed. */
  logTurn(request: Request): Promise<TurnReply> {
    this.onTurn?.();
    return this.#turns.write(request);
  }

  /** Resolves once the vote is committed. */
  vote(feedback: FeedbackRequest): Promise<TurnReply> {
    return this.#turns.vote(feedback);
  }

  /** Resolves once the turns that were logged so far are written, or have failed. */
  turnsWritten(): Promise<void> {
    return this.#turns.settled();
  }

  get figures(): { model: SearchIndex["modelState"]; memories: number; rewinds: number } {
    const { memories, rewinds } = this.#catalogue;
    return { model: this.#index.modelState, memories: memories.size, rewinds };
  }

  async health(): Promise<Health> {
    await this.refresh();
    const failingSince = this.#store.failingSince();
    if (failingSince !== undefined) this.#probeWrites(failingSince);
    const isStalled = Date.now() - (this.#turns.busySince ?? Infinity) > STALLED_WRITE_MS;
    return {
      database: this.#freshness.state,
      writes: failingSince !== undefined ? "failing" : isStalled ? "stalled" : "ok",
    };
  }

  /** Finishes the writes under way, then frees the database. */
  async close(): Promise<void> {
    await this.#turns.settled();
    this.#freshness.stop();
    await this.#turns.stop();
    await this.#index.close();
    await this.#store.close();
  }

  /** A server that was taken out of service gets no more writes that could show it to be well again. */
  #probeWrites(failingSince: number): void {
    if (Date.now() - failingSince < WRITE_PROBE_AFTER_MS) return;
    this.#writeProbe ??= this.#store
      .write((tables) => tables.putSetting("write_probe", new Date().toISOString()))
      .catch(() => {})
      .finally(() => {
        this.#writeProbe = undefined;
      });
  }
}
