import { LRUCache } from "lru-cache";

/** An open page renews its claim every few seconds. */
const CLAIM_MS = 20_000;

/** One open review page. */
export interface Desk {
  id: string;
  /** The name of its key. */
  reviewer?: string;
}

/** Which turns each page has open. A claim only steers the others away: it never refuses a verdict. */
export class Claims {
  readonly #byDesk = new LRUCache<string, { desk: Desk; turnIds: string[] }>({ max: 200, ttl: CLAIM_MS });

  /** Takes the place of the desk's earlier claim. */
  claim(desk: Desk, turnIds: string[]): void {
    this.#byDesk.set(desk.id, { desk, turnIds });
  }

  renew({ id }: Desk): void {
    this.#byDesk.get(id, { updateAgeOnGet: true });
  }

  /** By turn id, who else has it open. */
  ofOthers({ id }: Desk): Map<string, string> {
    const others = [...this.#byDesk.values()].filter(({ desk }) => desk.id !== id);
    return new Map(
      others.flatMap(({ desk, turnIds }) =>
        turnIds.map((turnId) => [turnId, desk.reviewer ?? "A colleague"]),
      ),
    );
  }
}
