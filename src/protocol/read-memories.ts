import { z } from "zod/v4";
import type { Memory } from "../loop.js";
import { lazy } from "../support/lazy.js";
import type { Report } from "../support/reporter.js";
import { idSchema, stringsSchema, textSchema } from "./schemas.js";

/** Only the fact is essential. Fields that a reply gains are passed on. */
const memorySchema = lazy(() =>
  z.looseObject({
    id: idSchema().catch(""),
    fact: textSchema(),
    applies_to: textSchema().optional().catch(undefined),
    score: z.number().catch(0),
    tags: stringsSchema().catch(() => []),
    source: z.string().catch(""),
    created_at: z.string().catch(""),
  }),
);

/** Reads each memory on its own, so that a malformed one does not cost the others. */
export function readMemories(items: unknown[], report: Report): Memory[] {
  const memories = items.flatMap((item) => memorySchema().safeParse(item).data ?? []);
  if (memories.length < items.length)
    report("search_failed", "A memory without a fact was left out of a search.");
  return memories;
}
