import { RESPONSE_ALREADY_SENT } from "@hono/node-server/utils/response";
import { type Context, Hono } from "hono";
import type { Engine } from "../local/engine.js";
import type { Annotation, Turn } from "../loop.js";
import { type SearchRequest, toFeedbackRequest, toSearchRequest, toTurn } from "../protocol/requests.js";
import { SERVER_HEADER } from "../protocol/server-header.js";
import { refuseInput } from "../support/parse.js";
import { breathe } from "../support/slices.js";
import { readBody } from "./read-body.js";
import type { Served } from "./require-key.js";

/** The routes that every AgentLoop client calls. */
export function protocolRoutes(engine: Engine): Hono<Served> {
  return new Hono<Served>()
    .post("/memories/search", async (context) => {
      const { query, ...options } = await readBody<SearchRequest>(context);
      return send(context, { memories: await engine.search(toSearchRequest(query, options)) });
    })
    .post("/turns", async (context) => {
      const body = await readBody<Turn>(context);
      // A caller over HTTP would never hear of a field that was left out, so it is refused.
      const turn = toTurn(body.question, body.agent_response, body, refuseInput);
      // After a stall, a hang-up waits behind its request, and is seen only in the event loop's next round.
      await breathe().then(breathe);
      return send(context, await engine.logTurn({ turn, isGivenUp: () => hasLeft(context) }));
    })
    .post("/feedback", async (context) => {
      const { answer_id, ...feedback } = await readBody(context);
      return send(context, await engine.vote(toFeedbackRequest(answer_id, feedback)));
    })
    .post("/annotations", async (context) =>
      send(
        context,
        await engine.review.annotate(await readBody<Annotation>(context), {
          reviewer: context.get("reviewer"),
        }),
      ),
    );
}

/** Straight to the socket, since building a web `Response` costs about as much as a search. */
function send({ env }: Context<Served>, reply: object): Response {
  const json = JSON.stringify(reply);
  env.outgoing
    .writeHead(200, {
      "Content-Type": "application/json",
      "Content-Length": Buffer.byteLength(json),
      "Cache-Control": "no-store",
      [SERVER_HEADER.name]: SERVER_HEADER.value,
      "X-Content-Type-Options": "nosniff",
    })
    .end(json);
  return RESPONSE_ALREADY_SENT;
}

const hasLeft = ({ env }: Context<Served>): boolean => !env.incoming.socket.writable;
