import { Hono } from "hono";
import type { LocalAgentLoop } from "../local/local-agent-loop.js";
import type { Annotation, Turn } from "../loop.js";
import { type SearchRequest, toTurn } from "../protocol/requests.js";
import { refuseInput } from "../support/parse.js";
import { readBody } from "./read-body.js";

/** The routes that every AgentLoop client calls. */
export function protocolRoutes(loop: LocalAgentLoop): Hono {
  return new Hono()
    .post("/memories/search", async (context) => {
      const { query, limit, user_id, tags } = await readBody<SearchRequest>(context);
      return context.json({ memories: await loop.search(query, { limit, user_id, tags }) });
    })
    .post("/turns", async (context) => {
      const body = await readBody<Turn>(context);
      // A caller over HTTP would never hear of a field that was left out, so it is refused.
      const turn = toTurn(body.question, body.agent_response, body, refuseInput);
      return context.json(await loop.logTurn(turn.question, turn.agent_response, turn));
    })
    .post("/annotations", async (context) =>
      context.json(await loop.annotate(await readBody<Annotation>(context))),
    );
}
