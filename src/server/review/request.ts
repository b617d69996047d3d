// What every review route reads from its request.
import type { Context } from "hono";
import { z } from "zod/v4";
import type { Acting } from "../../local/arguments.js";
import type { Desk } from "../../local/queue/claims.js";
import { ALWAYS_LISTED, requireRoom } from "../../local/store/list-limit.js";
import { invalidInput, parseInput } from "../../support/parse.js";
import type { Served } from "../require-key.js";

export const idIn = (context: Context): string => context.req.param("id") ?? "";

export const byCaller = (context: Context<Served>): Acting => ({ reviewer: context.get("reviewer") });

export const onSeen = (context: Context<Served>): Acting => ({
  ...byCaller(context),
  seen: { [idIn(context)]: context.req.query("seen") },
});

const MAX_LISTED = 5_000;

/** A script may give a huge `limit` to mean all. That is refused only where all is too much, and never cut. */
export function listable<Entry>(entries: Entry[]): Entry[] {
  if (entries.length <= ALWAYS_LISTED) return entries;
  if (entries.length > MAX_LISTED)
    throw invalidInput(
      `\`limit\` must be at most ${MAX_LISTED} for this list. Get the rest with \`offset\`.`,
    );
  let characters = 0;
  for (const entry of entries) {
    characters += JSON.stringify(entry).length;
    requireRoom(entries.length, characters);
  }
  return entries;
}

/** The query, with its paging as numbers. Whoever takes it checks it. */
export function filterIn(context: Context): Record<string, unknown> {
  const { limit = "25", offset = "0", ...rest } = context.req.query();
  return { ...rest, limit: Math.min(Number(limit), MAX_LISTED + 1), offset: Number(offset) };
}

const deskSchema = z.object({ desk: z.string().max(100, "must have at most 100 characters").default("") });

/** Each tab of the page names itself, since colleagues may share a key. */
export function deskOf(context: Context<Served>): Desk {
  const { desk } = parseInput(deskSchema, context.req.query());
  return { id: desk, reviewer: context.get("reviewer"), askedAt: performance.now() };
}
