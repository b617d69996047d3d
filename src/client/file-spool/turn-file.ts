// One file for each turn: {"format":1,"signalled":false,"turn":{…the request's body…}}
import { randomBytes } from "node:crypto";
import { isRecord } from "../../shared/is-record.js";
import type { Parcel } from "../spool.js";

const FORMAT = 1;
let lastTick = 0;

/** Names sort in the order of sending: signalled turns first, then by age. */
export function nameFor({ signalled }: Parcel): string {
  lastTick = Math.max(lastTick + 1, Date.now() * 1000);
  return `${signalled ? "a" : "b"}-${lastTick}-${randomBytes(4).toString("hex")}.json`;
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
