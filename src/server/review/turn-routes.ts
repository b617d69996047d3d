// The queue one turn at a time, as scripts use it. The page works on groups.
import { type Context, Hono } from "hono";
import { z } from "zod/v4";
import type { Engine } from "../../local/engine.js";
import { versionOf } from "../../local/review/turns.js";
import { toPublicMemory } from "../../local/review/wordings.js";
import { answersOf, memoryIdsOf } from "../../local/store/read-turn.js";
import type { PendingTurn } from "../../local/store/records.js";
import { toSearchRequest } from "../../protocol/requests.js";
import { tagsSchema } from "../../protocol/schemas.js";
import { parseInput } from "../../support/parse.js";
import { readBody } from "../read-body.js";
import type { Served } from "../require-key.js";
import { memoriesById } from "./memory-routes.js";
import { filterIn, idIn, listable, onSeen } from "./request.js";

const draftSchema = z.object({
  question: z.string(),
  correction: z.string(),
  user_id: z.string(),
  tags: tagsSchema(),
});

/** Undefined when no client said what it injected. */
function injectedIds(turn: PendingTurn): string[] | undefined {
  const lists = [memoryIdsOf(turn), ...answersOf(turn).map(({ memory_ids }) => memory_ids)];
  return lists.some(Boolean) ? [...new Set(lists.flatMap((list) => list ?? []))] : undefined;
}

export function turnRoutes(engine: Engine): Hono<Served> {
  const { review, lookup } = engine;

  async function queuePage(context: Context): Promise<object> {
    const { turns, total } = await lookup.pendingTurns(filterIn(context));
    const memories = await memoriesById(
      engine,
      turns.flatMap((turn) => injectedIds(turn) ?? []),
    );
    const shown = turns.map((turn) => ({
      ...turn,
      version: versionOf(turn),
      injected: injectedIds(turn)?.map((id) => {
        const memory = memories.get(id);
        return { id, memory: memory && toPublicMemory(memory) };
      }),
    }));
    return { turns: listable(shown), total, ...(await lookup.queueSummary()) };
  }

  /** What either the question or the new fact would find, and the memory that saving would replace. */
  async function similarTo(draft: z.output<typeof draftSchema>): Promise<object[]> {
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
    ].map(toPublicMemory);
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
    );
}
