// One file for each turn: {"format":1,"signalled":false,"turn":{…the request's body…}}
import { randomBytes } from "node:crypto";
import { isRecord } from "../../support/is-record.js";
import { sortableTime } from "../../support/sortable-time.js";
import type { Parcel } from "../delivery/spool.js";

const FORMAT = 1;

/** Names sort in the order of sending: signalled turns first, then by age. */
export function nameFor({ signalled }: Parcel): string {
  return `${signalled ? "a" : "b"}-${sortableTime()}-${randomBytes(4).toString("hex")}.json`;
}

export function encodeTurn({ body, signalled }: Parcel): string {
  return `{"format":${FORMAT},"signalled":${signalled},"turn":${body}}\n`;
}

export function decodeTurn(text: string): Parcel | "torn" | "newer" {
  try {
    const { format, signalled, turn } = JSON.parse(text);
    if (format > FORMAT) return "newer";
    const isWhole = format === FORMAT && isRecord(turn) && typeof turn.question === "string";
    return isWhole ? { body: JSON.stringify(turn), signalled: signalled === true } : "torn";
  } catch {
    return "torn";
  }
}
