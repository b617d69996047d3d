import { LRUCache } from "lru-cache";
import type { Acting, Listed } from "../arguments.js";
import { answerKey, newId } from "../store/keys.js";
import type { PendingTurn } from "../store/records.js";

const MAX_TURNS = 20_000;

/** What a script was last shown of each turn. Another tenant or answer may merge into it before the verdict. */
export class Listings {
  readonly #listed = new LRUCache<string, Listed>({ maxSize: MAX_TURNS, sizeCalculation: () => 1 });

  note(turns: PendingTurn[]): PendingTurn[] {
    const until = newId("ask");
    for (const { turn_id, tags, agent_response } of turns)
      this.#listed.set(turn_id, { tags: [...tags], answer_key: answerKey(agent_response), until });
    return turns;
  }

  of(turnId: string): Acting {
    return { listed: this.#listed.get(turnId) };
  }
}
