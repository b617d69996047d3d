// What every review route reads from its request.
import type { Context } from "hono";
import { z } from "zod/v4";
import type { Acting } from "../local/arguments.js";
import type { Desk } from "../local/queue/claims.js";
import { parseInput } from "../support/parse.js";
import type { Served } from "./require-key.js";

export const idIn = (context: Context): string => context.req.param("id") ?? "";

export const byCaller = (context: Context<Served>): Acting => ({ reviewer: context.get("reviewer") });

export const onSeen = (context: Context<Served>): Acting => ({
  ...byCaller(context),
  seen: { [idIn(context)]: context.req.query("seen") },
});

/** The query, with its paging as numbers. Whoever takes it checks it. */
export function filterIn(context: Context): Record<string, unknown> {
  const { limit = "25", offset = "0", ...rest } = context.req.query();
  return { ...rest, limit: Number(limit), offset: Number(offset) };
}

const deskSchema = z.object({ desk: z.string().max(100, "must have at most 100 characters").default("") });

/** Each tab of the page names itself, since colleagues may share a key. */
export function deskOf(context: Context<Served>): Desk {
  const { desk } = parseInput(deskSchema, context.req.query());
  return { id: desk, reviewer: context.get("reviewer"), askedAt: performance.now() };
}
