import { RESPONSE_ALREADY_SENT } from "@hono/node-server/utils/response";
import { type Context, Hono } from "hono";
import type { Engine } from "../local/engine.js";
import type { Annotation, Turn } from "../loop.js";
import { type SearchRequest, toFeedbackRequest, toSearchRequest, toTurn } from "../protocol/requests.js";
import { SERVER_HEADER } from "../protocol/server-header.js";
import { refuseInput } from "../support/parse.js";
import { breathe } from "../support/slices.js";
import type { OnceFresh } from "./once-fresh.js";
import { MANY_VALUES, readBody } from "./read-body.js";
import type { Served } from "./require-key.js";

/** The routes that every AgentLoop client calls. */
export function protocolRoutes(engine: Engine, fresh: OnceFresh): Hono<Served> {
  return new Hono<Served>()
    .post("/memories/search", async (context) => {
      const { query, ...options } = await readBody<SearchRequest>(context);
      const request = toSearchRequest(query, options);
      await fresh(context);
      const memories = await engine.search(request, engine.report, () => context.set("fellBack", true));
      // A client asks with a blank one what kind of server this is.
      if (request.query.trim() !== "") context.set("found", memories.length > 0);
      return send(context, { memories });
    })
    .post("/turns", async (context) => {
      const body = await readBody<Turn>(context, MANY_VALUES);
      // A caller over HTTP would never hear of a field that was left out, so it is refused.
      const turn = toTurn(body.question, body.agent_response, body, refuseInput);
      // After a stall, a hang-up waits behind its request, and is seen only in the event loop's next round.
      await breathe().then(breathe);
      const reply = await engine.logTurn({ turn, isGivenUp: () => hasLeft(context) });
      context.set("vote", turn.signals?.thumbs_down ? "down" : turn.signals?.thumbs_up ? "up" : undefined);
      return send(context, reply);
    })
    .post("/feedback", async (context) => {
      const { answer_id, ...feedback } = await readBody(context);
      const request = toFeedbackRequest(answer_id, feedback);
      const reply = await engine.vote(request);
      context.set("vote", request.vote);
      return send(context, reply);
    })
    .post("/annotations", async (context) =>
      send(
        context,
        await engine.review.annotate(await readBody<Annotation>(context, MANY_VALUES), {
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
