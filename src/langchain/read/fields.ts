// What a provider sends has no type that can be relied on.
import { isRecord } from "../../support/is-record.js";

export type Fields = Record<string, unknown>;

const NO_FIELDS: Fields = {};
const NO_RECORDS: readonly Fields[] = [];

export const fieldsOf = (value: unknown): Fields => (isRecord(value) ? value : NO_FIELDS);

export const recordsIn = (value: unknown): readonly Fields[] =>
  Array.isArray(value) && value.length > 0 ? value.filter(isRecord) : NO_RECORDS;

/** Undefined for anything but a string with something in it. */
export const someText = (value: unknown): string | undefined =>
  typeof value === "string" && value !== "" ? value : undefined;
