import { shorten } from "../support/shorten.js";
import { LIMITS } from "./limits.js";
import { type Json, type JsonRecord, toJsonRecord } from "./to-json-record.js";

const SHORTENED_STRING = 4_000;
const MARKER_KEY = "agentloop_shortened";

/** Metadata that is valid JSON, masked, and within the size limit. */
export function prepareMetadata(
  metadata: Record<string, unknown>,
  mask: (text: string) => string,
): JsonRecord {
  const whole = toJsonRecord(metadata);
  const { answer_id } = whole;
  mapStrings(whole, (text) => mask(text).toWellFormed());
  // Like the other ids it is not masked: two ids that a mask made alike would share their votes.
  if (typeof answer_id === "string") whole.answer_id = answer_id.toWellFormed();
  if (JSON.stringify(whole).length <= LIMITS.metadata) return whole;

  const shortened = mapStrings(whole, (text) => shorten(text, SHORTENED_STRING)) as JsonRecord;
  const smallestFirst = Object.entries(shortened)
    .map((entry) => ({ entry, size: JSON.stringify(entry).length }))
    .sort((first, second) => first.size - second.size);
  let room = LIMITS.metadata - 100;
  const kept = smallestFirst.filter(({ size }) => {
    room -= size;
    return room >= 0;
  });
  return Object.fromEntries([
    ...kept.map(({ entry }) => entry),
    [MARKER_KEY, { keys_left_out: smallestFirst.length - kept.length }],
  ]);
}

/** Works in place, on a copy of our own. */
function mapStrings(value: Json, change: (text: string) => string): Json {
  if (typeof value === "string") return change(value);
  if (typeof value !== "object" || value === null) return value;
  const items = value as JsonRecord;
  for (const key of Object.keys(items)) items[key] = mapStrings(items[key] as Json, change);
  return value;
}
