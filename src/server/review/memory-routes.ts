import { type Context, Hono } from "hono";
import { z } from "zod/v4";
import type { Acting } from "../../local/arguments.js";
import type { Engine } from "../../local/engine.js";
import { LookAlikes } from "../../local/queue/look-alikes.js";
import { memoryFilterSchema } from "../../local/review/inputs.js";
import type { MemoryInFull } from "../../local/review/lookup.js";
import { notFound } from "../../local/store/errors.js";
import { tagsSchema, textSchema } from "../../protocol/schemas.js";
import { page } from "../../support/paging.js";
import { parseInput } from "../../support/parse.js";
import { readBody } from "../read-body.js";
import type { Served } from "../require-key.js";
import { byCaller, filterIn, idIn, listable, onSeen } from "./request.js";
import type { ShownMemory } from "./types.js";

const listSchema = memoryFilterSchema.extend({
  sort: z
    .enum(["newest", "oldest", "uses", "complaints"], "must be newest, oldest, uses or complaints")
    .optional(),
  outcomes: z
    .string()
    .transform((text) => text.split(","))
    .pipe(z.array(z.enum(["held", "ignored", "not_found", "unsure", "error"], "must be a check's outcome")))
    .optional(),
});

const newMemorySchema = z.strictObject({
  question: textSchema(),
  correction: textSchema(),
  tags: tagsSchema().optional(),
  user_id: z.string("must be a string").optional(),
});

const toShown = ({ askers: _, ...memory }: MemoryInFull): ShownMemory => memory;

/** The page says which version it has shown. A script need not. */
const actingOn = (context: Context<Served>): Acting =>
  (context.req.query("seen") ? onSeen : byCaller)(context);

export async function requireShown({ lookup }: Engine, id: string): Promise<ShownMemory> {
  const [memory] = await lookup.memories([id]);
  if (!memory) throw notFound("memory");
  return toShown(memory);
}

/** One read for a whole page, on which a memory may stand many times. */
export async function memoriesById({ lookup }: Engine, ids: string[]): Promise<Map<string, MemoryInFull>> {
  return new Map((await lookup.memories(ids)).map((memory) => [memory.id, memory]));
}

export function memoryRoutes(engine: Engine): Hono<Served> {
  const { review, lookup } = engine;
  const { privateMemories = false } = engine.options;
  const lookAlikes = new LookAlikes(engine);

  async function list(context: Context): Promise<object> {
    const { sort, outcomes, ...filter } = parseInput(listSchema, filterIn(context));
    const { memories, total } = await lookup.listMemories(filter, { sort, outcomes });
    return { memories: listable(memories.map(toShown)), total, privateMemories };
  }

  async function listPairs(context: Context): Promise<object> {
    const { limit, offset } = filterIn(context);
    const paging = parseInput(memoryFilterSchema, { limit, offset });
    const all = await lookAlikes.pairs();
    const listed = page(all, paging);
    const memories = await memoriesById(
      engine,
      listed.flatMap(({ ids }) => ids),
    );
    const pairs = listed.map(({ ids }) => ids.flatMap((id) => memories.get(id) ?? []).map(toShown));
    return { pairs: listable(pairs), total: all.length, privateMemories };
  }

  return new Hono<Served>()
    .get("/", async (context) => context.json(await list(context)))
    .post("/", async (context) =>
      context.json(
        await review.addMemory(parseInput(newMemorySchema, await readBody(context)), byCaller(context)),
      ),
    )
    .get("/look-alikes", async (context) => context.json(await listPairs(context)))
    .get("/:id", async (context) => context.json(await requireShown(engine, idIn(context))))
    .patch("/:id", async (context) =>
      context.json(await review.updateMemory(idIn(context), await readBody(context), actingOn(context))),
    )
    .delete("/:id", async (context) =>
      context.json(await review.deleteMemory(idIn(context), actingOn(context))),
    );
}
