import { LRUCache } from "lru-cache";

/** An open page renews its claim every few seconds. */
const CLAIM_MS = 20_000;

/** One open review page, as of one of its requests. */
export interface Desk {
  id: string;
  /** The name of its key. */
  reviewer?: string;
  askedAt: number;
}

/** Which turns each page has open. A claim only steers the others away: it never refuses a verdict. */
export class Claims {
  readonly #byDesk = new LRUCache<string, { desk: Desk; turnIds: string[] }>({ max: 200, ttl: CLAIM_MS });

  /** Takes the place of the desk's claim, unless that one was asked for later: a slow request can be overtaken. */
  claim(desk: Desk, turnIds: string[]): void {
    const latest = this.#byDesk.get(desk.id);
    if (!latest || latest.desk.askedAt <= desk.askedAt) this.#byDesk.set(desk.id, { desk, turnIds });
  }

  /** A claim lapses while its tab sleeps or the server restarts, and is then made again for the open turn. */
  renew(desk: Desk, openId?: string): void {
    const latest = this.#byDesk.get(desk.id, { updateAgeOnGet: true });
    if (!latest && openId) this.claim({ ...desk, askedAt: 0 }, [openId]);
  }

  /** By turn id, who else has it open. A page under the caller's own name is one that they have just left. */
  ofOthers({ id, reviewer }: Desk): Map<string, string> {
    const isOwn = (desk: Desk): boolean =>
      desk.id === id || (reviewer !== undefined && desk.reviewer === reviewer);
    const others = [...this.#byDesk.values()].filter(({ desk }) => !isOwn(desk));
    return new Map(
      others.flatMap(({ desk, turnIds }) =>
        turnIds.map((turnId) => [turnId, desk.reviewer ?? "A colleague"]),
      ),
    );
  }
}
