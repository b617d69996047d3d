import { oneAtATime } from "../../support/one-at-a-time.js";
import { page } from "../../support/paging.js";
import { breathe } from "../../support/slices.js";
import type { TurnFilter } from "../arguments.js";
import type { Engine } from "../engine.js";
import { notFound } from "../store/errors.js";
import type { StoredMemory, StoredTurn } from "../store/records.js";
import { Claims, type Desk } from "./claims.js";
import { Coverage } from "./coverage.js";
import { FactTimes } from "./fact-times.js";
import { rankOffers, type Ticks } from "./offers.js";
import { type RankedGroup, rankGroups } from "./rank-groups.js";
import { type Draft, type Suggestions, suggest } from "./suggestions.js";
import { QueueWindow, WINDOW_SIZE } from "./window.js";

const OFFERS_AT_ONCE = 10;

export interface GroupFilter extends TurnFilter {
  /** Only turns that a newer memory would answer. */
  covered?: boolean;
}

export interface ListedGroup extends Pick<RankedGroup, "ids" | "repeats" | "isDespiteMemory"> {
  first: StoredTurn;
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
}

export interface OpenedGroup {
  turns: StoredTurn[];
  takenBy?: string;
}

/** The queue as reviewers work through it. It only advises: every verdict goes through `Review`. */
export class Queue {
  readonly #engine: Engine;
  readonly #window: QueueWindow;
  readonly #factTimes: FactTimes;
  readonly #coverage: Coverage;
  readonly #claims = new Claims();
  /** The window is updated in slices, and must not be read between them. */
  readonly #inTurn = oneAtATime();
  #covered = new Set<string>();

  constructor(engine: Engine) {
    this.#engine = engine;
    this.#window = new QueueWindow(engine.lookup);
    this.#factTimes = new FactTimes(engine.lookup);
    this.#coverage = new Coverage(engine, this.#window, this.#factTimes);
  }

  async list(
    filter: GroupFilter,
    desk: Desk,
    openId?: string,
  ): Promise<GroupCounts & { groups: ListedGroup[] }> {
    this.#claims.renew(desk, openId);
    const { groups, ...counts } = await this.#rank(filter);
    const shown = page(groups, filter);
    const firsts = await this.#engine.lookup.turns(shown.map(({ id }) => id));
    const taken = this.#claims.ofOthers(desk);
    const listed = shown.flatMap(({ id, ids, repeats, isDespiteMemory }) => {
      const first = firsts.find(({ turn_id }) => turn_id === id);
      const isCovered =
        this.isCovered(id) || 2 * ids.filter((member) => this.isCovered(member)).length >= ids.length;
      return first ? { first, ids, repeats, isDespiteMemory, isCovered, takenBy: holderOf(ids, taken) } : [];
    });
    return { ...counts, groups: listed };
  }

  /** As of the latest `list`. */
  isCovered(turnId: string): boolean {
    return this.#covered.has(turnId);
  }

  /** Opens the first of these groups that is still pending and that no colleague has open, else the first pending. */
  async openFirstFree(groups: string[][], desk: Desk): Promise<OpenedGroup> {
    let fallback: OpenedGroup = { turns: [] };
    for (const ids of groups) {
      const turns = (await this.#engine.lookup.turns(ids)).filter(isPending);
      // Nothing is awaited between this look and the claim, so two who ask at once get different groups.
      const takenBy = holderOf(idsOf(turns), this.#claims.ofOthers(desk));
      if (turns.length > 0 && !takenBy) return this.#open({ turns }, desk);
      if (fallback.turns.length === 0) fallback = { turns, takenBy };
    }
    return this.#open(fallback, desk);
  }

  /** Reads a group again. Its first turn stays even if it is resolved, since a correction may be half written. */
  async reopen(ids: string[], desk: Desk): Promise<OpenedGroup> {
    const turns = (await this.#engine.lookup.turns(ids)).filter(
      (turn, place) => place === 0 || isPending(turn),
    );
    return this.#open({ turns, takenBy: holderOf(ids, this.#claims.ofOthers(desk)) }, desk);
  }

  async suggest(turnIds: string[], draft: Draft): Promise<Suggestions> {
    const [first, ...others] = await this.#engine.lookup.turns(turnIds);
    if (!first) throw notFound("turn");
    return suggest(this.#engine, this.#factTimes, [first, ...others], draft);
  }

  /** The next few pending turns that this memory may answer too. */
  async offers(memory: StoredMemory, ticks: Ticks, desk: Desk): Promise<StoredTurn[]> {
    const ranked = await this.#inTurn(async () => {
      // Ticks come quickly, and the offers that they refine have just brought the window up to date.
      if (ticks.ticked.length === 0) await this.#window.update();
      return rankOffers(this.#window, memory, ticks);
    });
    const taken = this.#claims.ofOthers(desk);
    const owner = this.#engine.options.privateMemories ? memory.user_id : undefined;
    const offered = ranked
      .filter(({ id, user_id }) => !taken.has(id) && (!owner || owner === user_id))
      .slice(0, OFFERS_AT_ONCE)
      .map(({ id }) => id);
    this.#claims.claim(desk, [...ticks.ticked, ...offered]);
    return (await this.#engine.lookup.turns(offered)).filter(isPending);
  }

  async #rank({ covered, text, signal, tag }: GroupFilter): Promise<GroupCounts & { groups: RankedGroup[] }> {
    const isNarrowed = Boolean(text || signal || tag);
    const matching =
      isNarrowed && (await this.#engine.lookup.rankTurns({ text, signal, tag, limit: WINDOW_SIZE }));
    return this.#inTurn(async () => {
      await breathe();
      const top = await this.#window.update();
      this.#covered = await this.#coverage.update({ isThorough: Boolean(covered) });
      const { ranks, total } = matching || top;
      const kept = covered ? ranks.filter(({ id }) => this.isCovered(id)) : ranks;
      const groups = rankGroups(kept, this.#window.entries);
      const counts = { listed: kept.length, groupCount: groups.length, covered: this.#covered.size };
      return { groups, total: covered ? kept.length : total, ...counts };
    });
  }

  #open(group: OpenedGroup, desk: Desk): OpenedGroup {
    this.#claims.claim(desk, idsOf(group.turns));
    return group;
  }
}

const isPending = ({ status }: StoredTurn): boolean => status === "pending";

const idsOf = (turns: StoredTurn[]): string[] => turns.map(({ turn_id }) => turn_id);

const holderOf = (ids: string[], taken: Map<string, string>): string | undefined =>
  ids.map((id) => taken.get(id)).find(Boolean);
