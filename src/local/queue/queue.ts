import { LRUCache } from "lru-cache";
import { page } from "../../support/paging.js";
import { within } from "../../support/wait.js";
import type { TurnFilter } from "../arguments.js";
import type { Engine } from "../engine.js";
import { notFound } from "../store/errors.js";
import type { StoredMemory, StoredTurn } from "../store/records.js";
import { Background } from "./background.js";
import { Claims, type Desk } from "./claims.js";
import { Coverage } from "./coverage.js";
import { rankOffers, type Ticks } from "./offers.js";
import { isFor, questionsOf, sharesContext, textToCompare } from "./question.js";
import { ledIds, rankGroups } from "./rank-groups.js";
import { type Draft, type Suggestions, suggest } from "./suggestions.js";
import { type Relation, relate } from "./ticks.js";
import { Vectors } from "./vectors.js";
import { QueueWindow, WINDOW_SIZE } from "./window.js";

export type { Relation };

const OFFERS_AT_ONCE = 10;
/** How long a request waits for vectors and flags. The page's next polls bring the rest. */
const PATIENCE_MS = 100;

export interface GroupFilter extends TurnFilter {
  /** Only turns that a newer memory would answer. */
  covered?: boolean;
}

export interface ListedGroup {
  ids: string[];
  first: StoredTurn;
  repeats: number;
  /** One of its turns drew a complaint although a memory was in the prompt. */
  isDespiteMemory: boolean;
  /** A newer memory would answer its first turn, or half of them. */
  isCovered: boolean;
  /** Who else has it open. */
  takenBy?: string;
}

export interface GroupCounts {
  /** Turns that match the filter. */
  total: number;
  /** How many of those are in a group that can be paged to. */
  listed: number;
  groupCount: number;
  /** Turns in the window that a newer memory would answer. */
  covered: number;
  /** False while vectors or flags are being made, which may still change the groups. */
  isSettled: boolean;
}

export interface OpenedGroup {
  turns: Array<StoredTurn & Relation>;
  takenBy?: string;
}

/** The queue as reviewers work through it. It only advises: every verdict goes through `Review`. */
export class Queue {
  readonly #engine: Engine;
  readonly #vectors: Vectors;
  readonly #window: QueueWindow;
  readonly #coverage: Coverage;
  readonly #background: Background;
  readonly #claims = new Claims();
  /** A memory's id and a turn's, where a reviewer left the turn unticked. */
  readonly #passed = new LRUCache<string, true>({ max: 20_000 });

  constructor(engine: Engine) {
    this.#engine = engine;
    this.#vectors = new Vectors(engine);
    this.#window = new QueueWindow(engine.lookup, this.#vectors);
    this.#coverage = new Coverage(engine, this.#window, this.#vectors);
    this.#background = new Background(this.#window, this.#coverage);
    // At once, since a busy server may never be quiet, and the first grouping takes longest.
    this.#background.prepare();
    engine.onTurn = () => this.#background.prepareWhenQuiet();
  }

  async list(
    filter: GroupFilter,
    desk: Desk,
    openId?: string,
  ): Promise<GroupCounts & { groups: ListedGroup[] }> {
    this.#claims.renew(desk, openId);
    const { groups, ...counts } = await this.#page(filter);
    const firsts = await this.#engine.lookup.turns(groups.flatMap(({ ids }) => ids.slice(0, 1)));
    const taken = this.#claims.ofOthers(desk);
    const listed = groups.flatMap((group) => {
      const { ids } = group;
      const first = firsts.find(({ turn_id }) => turn_id === ids[0]);
      const covered = ids.filter((id) => this.isCovered(id));
      const isCovered = covered[0] === ids[0] || 2 * covered.length >= ids.length;
      return first ? { ...group, first, isCovered, takenBy: holderOf(ids, taken) } : [];
    });
    return { ...counts, groups: listed };
  }

  isCovered(turnId: string): boolean {
    const memoryId = this.#coverage.of(this.#window.pending.get(turnId));
    return memoryId !== undefined && !this.#passed.has(`${memoryId} ${turnId}`);
  }

  /** Opens the first of these groups that is still pending and that no colleague has open, else the first pending. */
  async openFirstFree(groups: string[][], desk: Desk): Promise<OpenedGroup> {
    let fallback: StoredTurn[] = [];
    for (const ids of groups) {
      const turns = (await this.#engine.lookup.turns(ids)).filter(isPending);
      // Nothing is awaited between this look and the claim, so two who ask at once get different groups.
      if (turns.length > 0 && !holderOf(idsOf(turns), this.#claims.ofOthers(desk)))
        return this.#open(turns, desk);
      if (fallback.length === 0) fallback = turns;
    }
    return this.#open(fallback, desk);
  }

  /** Reads a group again. Its first turn stays even if it is resolved, since a correction may be half written. */
  async reopen(ids: string[], desk: Desk): Promise<OpenedGroup> {
    const turns = await this.#engine.lookup.turns(ids);
    return this.#open(
      turns.filter((turn, place) => place === 0 || isPending(turn)),
      desk,
    );
  }

  async suggest(turnIds: string[], draft: Draft): Promise<Suggestions> {
    const [first, ...others] = await this.#engine.lookup.turns(turnIds);
    if (!first) throw notFound("turn");
    return suggest(this.#engine, this.#vectors, [first, ...others], draft);
  }

  /** After a verdict that taught a memory. The turns that were left unticked are not offered or flagged for it again. */
  noteTaught(memoryId: string, { ticked, passed }: Ticks): void {
    for (const entry of ticked.flatMap((id) => this.#window.find(id) ?? [])) entry.taughtAt = Date.now();
    for (const id of passed) if (this.#window.find(id)) this.#passed.set(`${memoryId} ${id}`, true);
  }

  /** The next few pending turns that this memory may answer too. */
  async offers(memory: StoredMemory, { ticked, passed }: Ticks, desk: Desk): Promise<StoredTurn[]> {
    const texts = [memory.fact, ...questionsOf(memory)].map(textToCompare);
    // Ticks come quickly, and the offers that they refine have just brought the window up to date.
    if (ticked.length === 0) await this.#window.update();
    await within(5 * PATIENCE_MS, this.#vectors.make(texts));
    const earlier = [...this.#window.pending.keys()].filter((id) => this.#passed.has(`${memory.id} ${id}`));
    const ticks = { ticked, passed: [...passed, ...earlier] };
    const ranked = await this.#window.read(() => rankOffers(this.#window, texts, ticks));
    const taken = this.#claims.ofOthers(desk);
    const offered = ranked
      .filter(
        (entry) => !taken.has(entry.id) && isFor(this.#engine, memory, entry) && sharesContext(memory, entry),
      )
      .slice(0, OFFERS_AT_ONCE)
      .map(({ id }) => id);
    this.#claims.claim(desk, [...ticked, ...offered]);
    return (await this.#engine.lookup.turns(offered)).filter(isPending);
  }

  async #page(
    filter: GroupFilter,
  ): Promise<GroupCounts & { groups: Array<Omit<ListedGroup, "first" | "isCovered">> }> {
    const { covered, text, signal, tag } = filter;
    const matching =
      Boolean(text || signal || tag) &&
      (await this.#engine.lookup.rankTurns({ text, signal, tag, limit: WINDOW_SIZE }));
    const top = await this.#window.update();
    const isSettled = await this.#background.start(PATIENCE_MS, { awaitsFlags: covered });
    return this.#window.read(() => {
      const { ranks, total } = matching || top;
      const kept = covered ? ranks.filter(({ id }) => this.isCovered(id)) : ranks;
      const groups = rankGroups(kept, this.#window);
      return {
        groups: page(groups, filter).map((group) => ({
          ids: ledIds(group, this.#window),
          repeats: group.turns.reduce((sum, { repeats }) => sum + repeats, 0),
          isDespiteMemory: group.isDespiteMemory,
        })),
        total: covered ? kept.length : total,
        listed: kept.length,
        groupCount: groups.length,
        covered: top.ranks.filter(({ id }) => this.isCovered(id)).length,
        isSettled,
      };
    });
  }

  #open(turns: StoredTurn[], desk: Desk): OpenedGroup {
    const takenBy = holderOf(idsOf(turns), this.#claims.ofOthers(desk));
    this.#claims.claim(desk, idsOf(turns));
    return { turns: relate(turns, this.#window), takenBy };
  }
}

const isPending = ({ status }: StoredTurn): boolean => status === "pending";

const idsOf = (turns: StoredTurn[]): string[] => turns.map(({ turn_id }) => turn_id);

const holderOf = (ids: string[], taken: Map<string, string>): string | undefined =>
  ids.map((id) => taken.get(id)).find(Boolean);
