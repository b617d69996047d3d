import { readdir, readFile, rename, rm, rmdir, stat, utimes, writeFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { oneAtATime } from "../../support/one-at-a-time.js";
import type { Report } from "../../support/reporter.js";
import type { OpenSpool, Parcel, SpoolReceipt } from "../delivery/spool.js";
import { inFolder, move, sizeOf, unlessGone } from "./files.js";
import { isAlive, newOwner, retireOwner } from "./owner.js";
import { decodeTurn, encodeTurn, nameFor } from "./turn-file.js";

type Take = (parcel: Parcel, receipt: SpoolReceipt) => boolean;

/** Turns that no client holds. */
const LEFT = "left";
const TORN = "torn";
/** The rest is kept for turns with a fired signal. */
const PLAIN_SHARE = 0.9;

/** The spool of one key and URL, as one client sees it. */
export class SpoolFolder implements OpenSpool {
  readonly #root: string;
  readonly #maxBytes: number;
  readonly #report: Report;
  readonly #owner = newOwner();
  readonly #home: string;
  readonly #inTurn = oneAtATime();
  #ownBytes = 0;
  /** What other clients held at the last round. */
  #otherBytes = 0;
  #measured: Promise<boolean> | undefined;
  #round: Promise<void> | undefined;

  constructor(root: string, maxBytes: number, report: Report) {
    this.#root = root;
    this.#home = join(root, this.#owner);
    this.#maxBytes = maxBytes;
    this.#report = report;
  }

  save(parcel: Parcel): SpoolReceipt {
    const path = join(this.#home, nameFor(parcel));
    const text = encodeTurn(parcel);
    const bytes = Buffer.byteLength(text);
    let isWanted = true;
    const saved = this.#attempt(
      "A turn could not be written to the spool, and waits in memory only.",
      async () => {
        if (!isWanted) return false;
        if (
          this.#ownBytes + this.#otherBytes + bytes >
          this.#maxBytes * (parcel.signalled ? 1 : PLAIN_SHARE)
        ) {
          this.#report("spool_failed", "The spool is full, so a turn waits in memory only.");
          return false;
        }
        await inFolder(path, () => writeFile(path, text, { mode: 0o600, flag: "wx" })).catch(
          async (error) => {
            await rm(path, { force: true }).catch(() => {});
            throw error;
          },
        );
        this.#ownBytes += bytes;
        return true;
      },
    );
    return {
      saved,
      remove: () => {
        isWanted = false;
        this.#remove(path, bytes, saved);
      },
    };
  }

  async recover(take: Take): Promise<void> {
    const summary = "The spool could not be read.";
    // Only the first measurement makes writes wait: a long backlog must not keep a new turn off the disk.
    this.#measured ??= this.#attempt(summary, () => this.#measureOthers());
    this.#round = this.#measured.then(async () => {
      try {
        await unlessGone(utimes(this.#home, new Date(), new Date()));
        for (const folder of await this.#otherFolders()) {
          const touchedAt = (await unlessGone(stat(folder)))?.mtimeMs ?? 0;
          const isLeft = basename(folder) !== TORN && !isAlive(basename(folder), touchedAt);
          if (isLeft && !(await this.#adoptAll(folder, take))) break;
        }
        await this.#measureOthers();
      } catch (error) {
        this.#fail(summary, error);
      }
    });
    await this.#round;
  }

  settled(): Promise<void> {
    return this.#inTurn(async () => {});
  }

  async close(): Promise<void> {
    await this.#round;
    await this.#attempt("The spool could not be closed.", async () => {
      retireOwner(this.#owner);
      const isEmpty = await rmdir(this.#home).then(
        () => true,
        () => false,
      );
      if (!isEmpty) await unlessGone(rename(this.#home, join(this.#root, `${LEFT}-${this.#owner}`)));
      return true;
    });
  }

  async #otherFolders(): Promise<string[]> {
    const entries = (await unlessGone(readdir(this.#root, { withFileTypes: true }))) ?? [];
    return entries.flatMap((entry) =>
      entry.isDirectory() && entry.name !== this.#owner ? join(this.#root, entry.name) : [],
    );
  }

  async #measureOthers(): Promise<true> {
    this.#otherBytes = await sizeOf(await this.#otherFolders());
    return true;
  }

  /** False when `take` has had enough. */
  async #adoptAll(folder: string, take: Take): Promise<boolean> {
    for (const name of ((await unlessGone(readdir(folder))) ?? []).sort()) {
      const from = join(folder, name);
      const text = name.endsWith(".json") ? await unlessGone(readFile(from, "utf8")) : undefined;
      if (text === undefined) continue;
      const parcel = decodeTurn(text);
      if (parcel === "newer") {
        this.#report(
          "spool_failed",
          "The spool holds a turn of a newer format, which was left for a newer release.",
        );
      } else if (parcel === "torn") {
        const wasMoved = await move(from, join(this.#root, TORN, name));
        if (wasMoved)
          this.#report("spool_failed", `A torn file was set aside in the spool's "${TORN}" folder.`);
      } else if (!(await this.#adopt(from, name, parcel, Buffer.byteLength(text), take))) {
        return false;
      }
    }
    await rmdir(folder).catch(() => {});
    return true;
  }

  async #adopt(from: string, name: string, parcel: Parcel, bytes: number, take: Take): Promise<boolean> {
    const path = join(this.#home, name);
    // A rename succeeds for only one of the clients that try it.
    if (!(await move(from, path))) return true;
    const saved = Promise.resolve(true);
    const isTaken = take(parcel, { saved, remove: () => this.#remove(path, bytes, saved) });
    if (!isTaken) return move(path, join(this.#root, LEFT, name)).then(() => false);
    this.#ownBytes += bytes;
    this.#otherBytes = Math.max(0, this.#otherBytes - bytes);
    return true;
  }

  #remove(path: string, bytes: number, saved: Promise<boolean>): void {
    this.#attempt("A sent turn could not be removed from the spool, and may be sent again.", async () => {
      if (!(await saved)) return false;
      await rm(path, { force: true });
      this.#ownBytes -= bytes;
      return true;
    });
  }

  #attempt(summary: string, work: () => Promise<boolean>): Promise<boolean> {
    return this.#inTurn(work).catch((error) => this.#fail(summary, error));
  }

  #fail(summary: string, error: unknown): false {
    this.#report("spool_failed", `${summary} (${(error as NodeJS.ErrnoException).code})`, error);
    return false;
  }
}
