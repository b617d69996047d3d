// The arguments of the review methods.
import { z } from "zod/v4";
import { annotationSchema } from "../../protocol/requests.js";
import { countSchema, idSchema, tagsSchema, textSchema } from "../../protocol/schemas.js";
import { MAX_WORDINGS } from "./wordings.js";

const { correction, rating, root_cause, reviewer, user_id, metadata, applies_to, expires_at } =
  annotationSchema().shape;
const tags = tagsSchema().optional();
const filterText = z.string("must be a string").optional();

export const appliesToSchema = applies_to;

export const wordingsSchema = z
  .array(textSchema(), "must be a list of strings")
  .max(MAX_WORDINGS, `must have at most ${MAX_WORDINGS} entries`);

export const timeSchema = expires_at.unwrap().unwrap();

const pagingSchema = z.strictObject({
  limit: countSchema().optional(),
  offset: z.int("must be a whole number").min(0, "must be 0 or more").optional(),
});

export const memoryFilterSchema = pagingSchema.extend({ tag: filterText, text: filterText });
export const turnFilterSchema = memoryFilterSchema.extend({ signal: filterText });
export const historyFilterSchema = pagingSchema.extend({
  memory_id: z.string("must be a string").regex(/^\w+$/, "must be a memory's id").optional(),
});

export const correctionSchema = z.strictObject({
  correction,
  rating: rating.default("incorrect"),
  root_cause,
  tags,
  reviewer,
  user_id,
  metadata,
  applies_to: appliesToSchema,
  replaces: z.string("must be a memory's id").optional(),
});

export const editSchema = z.strictObject({
  fact: correction.optional(),
  question: textSchema().optional(),
  tags,
  user_id,
  applies_to: appliesToSchema,
  wordings: wordingsSchema.optional(),
  expires_at: timeSchema.nullish(),
});

export const erasureSchema = z.object({ user_id: idSchema() });
