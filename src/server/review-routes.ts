// These routes serve the review page, and change with it.
import { type Context, Hono } from "hono";
import { z } from "zod/v4";
import type { Acting } from "../local/arguments.js";
import type { Engine } from "../local/engine.js";
import { memoryIdsOf } from "../local/read-turn.js";
import type { PendingTurn } from "../local/records.js";
import { versionOf } from "../local/review/turns.js";
import { toSearchRequest } from "../protocol/requests.js";
import { tagsSchema } from "../protocol/schemas.js";
import { parseInput } from "../support/parse.js";
import { readBody } from "./read-body.js";
import type { Served } from "./require-key.js";
import type { Draft, QueuePage, QueueTurn, SimilarMemory } from "./review-types.js";

export function reviewRoutes(engine: Engine): Hono<Served> {
  const { review, lookup } = engine;

  async function queuePage(context: Context): Promise<QueuePage> {
    const { turns, total } = await lookup.pendingTurns(filterIn(context));
    return { turns: await Promise.all(turns.map(withInjected)), total, ...(await lookup.queueSummary()) };
  }

  async function withInjected(turn: PendingTurn): Promise<QueueTurn> {
    const ids = memoryIdsOf(turn);
    const memories = await lookup.memories(ids ?? []);
    const injected = ids?.map((id) => ({ id, memory: memories.find((memory) => memory.id === id) }));
    return { ...turn, version: versionOf(turn), injected };
  }

  /** What either the question or the new fact would find, and the memory that saving would replace. */
  async function similarTo(draft: Draft): Promise<SimilarMemory[]> {
    await engine.refresh();
    const found = [
      ...(await engine.search(toSearchRequest(draft.question, { limit: 5 }))),
      ...(await engine.search(toSearchRequest(draft.correction))),
    ];
    const replaced = await lookup.memoryInScope(draft);
    const others = await lookup.memories(
      [...new Set(found.map(({ id }) => id))].filter((id) => id !== replaced?.id),
    );
    return [
      ...(replaced ? [{ ...replaced, replaced: true }] : []),
      ...others.map((memory) => ({ ...memory, score: found.find(({ id }) => id === memory.id)?.score })),
    ];
  }

  async function historyPage(context: Context): Promise<object[]> {
    const changes = await lookup.history(filterIn(context));
    const turns = await lookup.turns(changes.flatMap(({ turn_id }) => turn_id ?? []));
    return changes.map((change) => ({
      ...change,
      question: (change.after ?? change.before ?? turns.find(({ turn_id }) => turn_id === change.turn_id))
        ?.question,
    }));
  }

  return new Hono<Served>()
    .get("/turns", async (context) => context.json(await queuePage(context)))
    .post("/turns/:id/correct", async (context) =>
      context.json(await review.correct([idIn(context)], await readBody(context), onSeen(context))),
    )
    .post("/turns/:id/approve", async (context) =>
      context.json(await review.resolve([idIn(context)], "approved", onSeen(context))),
    )
    .post("/turns/:id/dismiss", async (context) =>
      context.json(await review.resolve([idIn(context)], "dismissed", onSeen(context))),
    )
    .post("/similar", async (context) =>
      context.json(await similarTo(parseInput(draftSchema, await readBody(context)))),
    )
    .get("/memories", async (context) => context.json(await lookup.listMemories(filterIn(context))))
    .patch("/memories/:id", async (context) =>
      context.json(await review.updateMemory(idIn(context), await readBody(context), onSeen(context))),
    )
    .delete("/memories/:id", async (context) =>
      context.json(await review.deleteMemory(idIn(context), byCaller(context))),
    )
    .get("/history", async (context) => context.json(await historyPage(context)))
    .post("/history/:id/undo", async (context) =>
      context.json(await review.undo(idIn(context), byCaller(context))),
    );
}

const draftSchema = z.object({
  question: z.string(),
  correction: z.string(),
  user_id: z.string(),
  tags: tagsSchema(),
});

const idIn = (context: Context): string => context.req.param("id") ?? "";

const byCaller = (context: Context<Served>): Acting => ({ reviewer: context.get("reviewer") });

const onSeen = (context: Context<Served>): Acting => ({
  ...byCaller(context),
  seen: { [idIn(context)]: context.req.query("seen") },
});

function filterIn(context: Context): object {
  const { limit = "25", offset = "0", ...rest } = context.req.query();
  return { ...rest, limit: Number(limit), offset: Number(offset) };
}
