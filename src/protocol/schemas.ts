import { z } from "zod/v4";
import type { Signals } from "../loop.js";
import { isRecord } from "../support/is-record.js";
import { lazy } from "../support/lazy.js";
import { MAX_TIMER_MS } from "../support/wait.js";
import { LIMITS } from "./limits.js";

/** A user or session id. Numbers count, since many applications key their users by one. */
export const idSchema = lazy(() =>
  z
    .custom<string | number | bigint>(
      (value) =>
        (typeof value === "string" && value.trim() !== "" && value.length <= LIMITS.id) ||
        typeof value === "bigint" ||
        Number.isFinite(value),
      `must be a number, or a string that is not blank and has at most ${LIMITS.id} characters`,
    )
    .transform(String),
);

export const textSchema = lazy(() => z.string("must be a string").regex(/\S/, "must not be blank"));

/** It stops at the first entry that is no string, where `z.array` would describe each. */
export const stringsSchema = lazy(() =>
  z
    .custom<string[]>(Array.isArray, "must be a list of strings")
    .check(({ value, issues }) => {
      const place = value.findIndex((entry) => typeof entry !== "string");
      if (place !== -1)
        issues.push({ code: "custom", input: value, path: [place], message: "must be a string" });
    })
    .transform((strings) => [...strings]),
);

export const tagsSchema = lazy(() =>
  stringsSchema().refine(
    (tags) => tags.length <= LIMITS.tags && tags.join("").length <= LIMITS.tagsLength,
    `must have at most ${LIMITS.tags} entries and ${LIMITS.tagsLength} characters`,
  ),
);

export const countSchema = lazy(() => z.int("must be a whole number").min(1, "must be 1 or more"));

export const durationSchema = lazy(() =>
  z
    .number("must be a number of milliseconds")
    .positive("must be above 0")
    .max(MAX_TIMER_MS, `must be at most ${MAX_TIMER_MS}`),
);

export const recordSchema = lazy(() => z.custom<Record<string, unknown>>(isRecord, "must be an object"));

const isSignalValue = (value: unknown): boolean =>
  typeof value === "boolean" || typeof value === "string" || Number.isFinite(value);

/** Signals without a value are left out, so that `{ thumbs_down: body.down }` is always safe. */
export const signalsSchema = lazy(() =>
  recordSchema()
    .transform((signals) => Object.entries(signals).filter(([, value]) => value != null))
    .refine(
      (entries) => entries.every(([, value]) => isSignalValue(value)),
      "must map names to booleans, numbers or strings",
    )
    .transform((entries) => Object.fromEntries(entries) as Signals),
);

export function functionSchema<Callback>(): z.ZodType<Callback, Callback> {
  return z.custom<Callback>((value) => typeof value === "function", "must be a function");
}
