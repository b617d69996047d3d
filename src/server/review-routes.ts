// These routes serve the review page, and change with it.
import { type Context, Hono, type MiddlewareHandler } from "hono";
import { z } from "zod/v4";
import { conflict, requireId } from "../local/errors.js";
import { digest, scopeKey } from "../local/keys.js";
import { internalsOf, type LocalAgentLoop } from "../local/local-agent-loop.js";
import type { Change, PendingTurn } from "../local/records.js";
import { memoryFilterSchema, turnFilterSchema } from "../local/review/inputs.js";
import { expiryTime } from "../local/review/turns.js";
import type { Tables } from "../local/store/store.js";
import { readLabels } from "../local/store/turn-columns.js";
import { LIMITS } from "../protocol/limits.js";
import { firedSignals } from "../protocol/requests.js";
import { tagsSchema } from "../protocol/schemas.js";
import { parseInput } from "../support/parse.js";
import { readBody } from "./read-body.js";
import type { Draft, QueuePage, QueueTurn, SimilarMemory } from "./review-types.js";

export function reviewRoutes(loop: LocalAgentLoop): Hono {
  const { store, catalogue } = internalsOf(loop);
  const idIn = (context: Context): string => context.req.param("id") ?? "";

  async function queuePage(context: Context): Promise<QueuePage> {
    const filter = parseInput(turnFilterSchema, filterIn(context));
    const turns = await loop.pendingTurns(filter);
    return store.read(async (tables) => {
      const all = await tables.countPending({}, expiryTime());
      const labels = all.flatMap(({ labels }) => readLabels(labels));
      const named = (wanted: string): string[] =>
        [...new Set(labels.flatMap(([kind, name]) => (kind === wanted ? name : [])))].sort();
      const sum = (groups: typeof all): number => groups.reduce((total, { count }) => total + count, 0);
      return {
        turns: await Promise.all(turns.map((turn) => withInjected(tables, turn))),
        total: sum(await tables.countPending(filter, expiryTime())),
        pending: sum(all),
        signals: named("signal"),
        tags: named("tag"),
      };
    });
  }

  /** What either the question or the new fact would find, and the memory that saving would replace. */
  async function similarTo(draft: Draft): Promise<SimilarMemory[]> {
    const found = [
      ...(await loop.search(draft.question, { limit: 5 })),
      ...(await loop.search(draft.correction)),
    ];
    return store.read(async (tables) => {
      const replaced = await tables.memoryInScope(scopeKey(draft));
      const similar = new Map(
        replaced ? [[replaced.id, { ...replaced, replaced: true } as SimilarMemory]] : [],
      );
      for (const { id, score } of found) {
        const memory = similar.has(id) ? undefined : await tables.memory(id);
        if (memory) similar.set(id, { ...memory, score });
      }
      return [...similar.values()];
    });
  }

  async function historyPage(context: Context): Promise<object[]> {
    const changes = await loop.history(filterIn(context));
    const subjectOf = async (
      tables: Tables,
      { after, before, turn_id }: Change,
    ): Promise<{ question: string } | undefined> => after ?? before ?? tables.turn(turn_id ?? "");
    return store.read((tables) =>
      Promise.all(
        changes.map(async (change) => ({ ...change, question: (await subjectOf(tables, change))?.question })),
      ),
    );
  }

  /** A verdict or an edit is about what the reviewer saw. */
  const unchanged: MiddlewareHandler = async (context, next) => {
    const current = await store.read(async (tables) => {
      const id = requireId(idIn(context), "turn");
      const turn = await tables.turn(id);
      return turn ? versionOf(turn) : (await tables.memory(id))?.updated_at;
    });
    if (current && current !== context.req.query("seen"))
      throw conflict("This changed while you had it open. Look again, then repeat.");
    await next();
  };

  return new Hono()
    .get("/turns", async (context) => context.json(await queuePage(context)))
    .post("/turns/:id/correct", unchanged, async (context) =>
      context.json(await loop.correct(idIn(context), await readBody(context))),
    )
    .post("/turns/:id/approve", unchanged, async (context) => context.json(await loop.approve(idIn(context))))
    .post("/turns/:id/dismiss", unchanged, async (context) => context.json(await loop.dismiss(idIn(context))))
    .post("/similar", async (context) =>
      context.json(await similarTo(parseInput(draftSchema, await readBody(context)))),
    )
    .get("/memories", async (context) =>
      context.json(await catalogue.list(parseInput(memoryFilterSchema, filterIn(context)))),
    )
    .patch("/memories/:id", unchanged, async (context) =>
      context.json(await loop.updateMemory(idIn(context), await readBody(context))),
    )
    .delete("/memories/:id", async (context) => context.json(await loop.deleteMemory(idIn(context))))
    .get("/history", async (context) => context.json(await historyPage(context)))
    .post("/history/:id/undo", async (context) => context.json(await loop.undo(idIn(context))));
}

const draftSchema = z.object({
  question: z.string(),
  correction: z.string(),
  user_id: z.string(),
  tags: tagsSchema(),
});

function filterIn(context: Context): object {
  const { limit = "25", offset = "0", ...rest } = context.req.query();
  return { ...rest, limit: Number(limit), offset: Number(offset) };
}

const versionOf = (turn: PendingTurn): string => digest(turn.agent_response, firedSignals(turn.signals));

async function withInjected(tables: Tables, turn: PendingTurn): Promise<QueueTurn> {
  const { memory_ids } = turn.metadata;
  const version = versionOf(turn);
  if (!Array.isArray(memory_ids)) return { ...turn, version };
  const ids = memory_ids
    .filter((id) => typeof id === "string" && /^\w+$/.test(id))
    .slice(0, 3 * LIMITS.memories);
  return {
    ...turn,
    version,
    injected: await Promise.all(ids.map(async (id) => ({ id, memory: await tables.memory(id) }))),
  };
}
