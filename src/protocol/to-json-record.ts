import { isRecord } from "../support/is-record.js";
import { LIMITS } from "./limits.js";

export type Json = null | boolean | number | string | Json[] | JsonRecord;
export type JsonRecord = { [key: string]: Json };

const TOO_LARGE = "[Too large]";

/** A copy that `JSON.stringify` accepts. What JSON cannot hold becomes text or a marker; it never throws. */
export function toJsonRecord(record: Record<string, unknown>): JsonRecord {
  const ancestors = new Set<object>([record]);
  let remaining: number = LIMITS.metadataValues;

  function read(holder: object, key: string | number): Json | undefined {
    try {
      return convert((holder as Record<string, unknown>)[key]);
    } catch {
      return "[Unreadable]";
    }
  }

  function convert(value: unknown): Json | undefined {
    remaining -= 1;
    if (value === null || typeof value === "string" || typeof value === "boolean") return value;
    if (typeof value === "number") return Number.isFinite(value) ? value : String(value);
    if (typeof value === "bigint") return String(value);
    if (typeof value !== "object") return undefined;
    if (ancestors.has(value)) return "[Circular]";
    if (ancestors.size >= LIMITS.metadataDepth) return "[Too deep]";
    ancestors.add(value);
    try {
      return convertObject(value);
    } finally {
      ancestors.delete(value);
    }
  }

  function convertObject(value: object): Json | undefined {
    if (ArrayBuffer.isView(value)) return `[${value.byteLength} bytes]`;
    if (value instanceof Error) return { name: String(value.name), message: String(value.message) };
    if (value instanceof Map) return convertRecord(Object.fromEntries(value));
    if (value instanceof Set) return convertList([...value]);
    if (Array.isArray(value)) return convertList(value);
    const own = "toJSON" in value && typeof value.toJSON === "function" ? value.toJSON() : value;
    return own === value || isRecord(own) ? convertRecord(own) : convert(own);
  }

  function convertList(list: unknown[]): Json[] {
    const copy: Json[] = [];
    while (copy.length < list.length && remaining > 0) copy.push(read(list, copy.length) ?? null);
    return copy.length < list.length ? [...copy, TOO_LARGE] : copy;
  }

  function convertRecord(source: object): JsonRecord {
    const entries: Array<[string, Json]> = [];
    for (const key of Object.keys(source)) {
      // One huge value must not cost the top-level keys after it.
      if (source === record && entries.length < LIMITS.metadataValues) remaining = Math.max(remaining, 20);
      if (remaining <= 0) return Object.fromEntries([...entries, [key, TOO_LARGE]]);
      const value = read(source, key);
      if (value !== undefined) entries.push([key, value]);
    }
    // Unlike assignment, fromEntries keeps a key named __proto__ as data.
    return Object.fromEntries(entries);
  }

  return convertRecord(record);
}
