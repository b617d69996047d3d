import type { Report } from "../../support/reporter.js";

export const SPOOL_ROUND_MS = 15_000;

/** What `fileSpool` returns. Pass it on as it is: its members are internal. */
export interface Spool {
  /** @internal */
  open(account: { apiKey: string; baseUrl: string }, report: Report): OpenSpool;
}

/** A turn's request body, and whether a signal fired. */
export interface Parcel {
  body: string;
  signalled: boolean;
}

export interface SpoolReceipt {
  /** Resolves to whether the turn reached the disk. */
  saved: Promise<boolean>;
  remove(): void;
}

/** No method rejects: a failure is reported, and delivery goes on from memory. */
export interface OpenSpool {
  save(parcel: Parcel): SpoolReceipt;
  /**
   * Takes over turns that other clients left behind, for as long as `take` accepts them.
   * It is called every `SPOOL_ROUND_MS`, which also shows them that this client is alive.
   */
  recover(take: (parcel: Parcel, receipt: SpoolReceipt) => boolean): Promise<void>;
  /** Resolves when every write and removal so far is done. */
  settled(): Promise<void>;
  /** Leaves the remaining turns to the next client. */
  close(): Promise<void>;
}
