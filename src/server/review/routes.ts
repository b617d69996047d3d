import { type Context, Hono } from "hono";
import type { Engine } from "../../local/engine.js";
import { toPublicChange, turnIdsOf } from "../../local/review/history.js";
import { dayOf, noTraffic } from "../../local/store/usage.js";
import type { Served } from "../require-key.js";
import { groupRoutes } from "./group-routes.js";
import { memoryRoutes } from "./memory-routes.js";
import { byCaller, filterIn, idIn, listable } from "./request.js";
import { turnRoutes } from "./turn-routes.js";
import type { HistoryLine, Overview } from "./types.js";

const OVERVIEW_DAYS = 30;
const DAY_MS = 24 * 60 * 60_000;

/** The routes behind the review page. */
export function reviewRoutes(engine: Engine): Hono<Served> {
  const { review, lookup } = engine;

  async function historyPage(context: Context): Promise<HistoryLine[]> {
    const changes = await lookup.history(filterIn(context));
    const turns = await lookup.turns(changes.flatMap(({ turn_id }) => turn_id ?? []));
    return changes.map((change) => ({
      ...toPublicChange(change),
      question: (change.after ?? change.before ?? turns.find(({ turn_id }) => turn_id === change.turn_id))
        ?.question,
      turnCount: turnIdsOf(change).length,
      undone_by: change.undone_by,
    }));
  }

  async function overview(): Promise<Overview> {
    const start = Date.now() - (OVERVIEW_DAYS - 1) * DAY_MS;
    const logged = await lookup.traffic(dayOf(start));
    const days = Array.from({ length: OVERVIEW_DAYS }, (_, place) => dayOf(start + place * DAY_MS));
    return {
      days: days.map((day) => logged.find((traffic) => traffic.day === day) ?? noTraffic(day)),
      memories: (await lookup.indexed()).memories.size,
      pending: (await lookup.queueSummary()).pending,
    };
  }

  return new Hono<Served>()
    .route("/", turnRoutes(engine))
    .route("/groups", groupRoutes(engine))
    .route("/memories", memoryRoutes(engine))
    .get("/overview", async (context) => context.json(await overview()))
    .get("/history", async (context) => context.json(listable(await historyPage(context))))
    .post("/history/:id/undo", async (context) =>
      context.json(await review.undo(idIn(context), byCaller(context))),
    );
}
