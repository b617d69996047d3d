// The queue in groups of alike turns, as the page works through it.
import { type Context, Hono } from "hono";
import { z } from "zod/v4";
import type { Acting, Correction } from "../../local/arguments.js";
import type { Engine } from "../../local/engine.js";
import { MAX_GROUP } from "../../local/queue/grouping.js";
import { Queue } from "../../local/queue/queue.js";
import { turnFilterSchema } from "../../local/review/inputs.js";
import { pastAttachments } from "../../local/review/past-attachments.js";
import { versionOf } from "../../local/review/turns.js";
import { followsOf } from "../../local/store/read-turn.js";
import type { StoredTurn } from "../../local/store/records.js";
import { tagsSchema } from "../../protocol/schemas.js";
import { parseInput } from "../../support/parse.js";
import { shorten } from "../../support/shorten.js";
import { readBody } from "../read-body.js";
import type { Served } from "../require-key.js";
import { requireShown } from "./memory-routes.js";
import { byCaller, deskOf, filterIn } from "./request.js";
import type { GroupPage, Offers, OpenGroup, ShownTurn, TurnLine } from "./types.js";

const MAX_LINE = 600;

const text = z.string("must be a string");
const idsSchema = (max: number): z.ZodArray<z.ZodString> =>
  z.array(text, "must be a list of ids").max(max, `must have at most ${max} entries`);

const listSchema = turnFilterSchema.extend({
  covered: text.optional(),
  open: text.optional(),
  desk: text.optional(),
});
const openSchema = z.strictObject({
  groups: z.array(idsSchema(MAX_GROUP), "must be a list of groups").max(100, "must have at most 100 entries"),
  again: z.boolean("must be true or false").optional(),
});
const draftSchema = z.strictObject({
  turn_ids: idsSchema(MAX_GROUP),
  correction: text.default(""),
  user_id: text.optional(),
  tags: tagsSchema().default([]),
  replaces: text.optional(),
});
const offersSchema = z.strictObject({
  memory_id: text,
  ticked: idsSchema(1_000).default([]),
  passed: idsSchema(1_000).default([]),
});
const verdictSchema = z.looseObject({
  turn_ids: z.array(text, "must be a list of ids"),
  seen: z.record(text, text, "must map ids to versions").optional(),
  passed: idsSchema(1_000).default([]),
  overrule: z.boolean("must be true or false").optional(),
});

export function groupRoutes(engine: Engine): Hono<Served> {
  const { review, lookup } = engine;
  const queue = new Queue(engine);

  const toShown = <Turn extends StoredTurn>(turn: Turn): Turn & ShownTurn => ({
    ...turn,
    version: versionOf(turn),
    follows: followsOf(turn),
    isCovered: queue.isCovered(turn.turn_id),
  });

  function toLine(turn: StoredTurn): TurnLine {
    const { turn_id, signals, tags, count, version, follows, isCovered } = toShown(turn);
    const [question, agent_response] = [
      shorten(turn.question, MAX_LINE),
      // A complaint's answer comes first.
      (turn.answers?.[0] ?? turn).agent_response.slice(0, MAX_LINE),
    ];
    return { turn_id, question, agent_response, signals, tags, count, version, follows, isCovered };
  }

  async function list(context: Context<Served>): Promise<GroupPage> {
    const { covered, open = "", desk: _, ...filter } = parseInput(listSchema, filterIn(context));
    const { groups, ...counts } = await queue.list(
      { ...filter, covered: Boolean(covered) },
      deskOf(context),
      open,
    );
    return {
      groups: groups.map((group) => ({ ...group, first: toLine(group.first) })),
      ...counts,
      ...(await lookup.queueSummary()),
      openStatus: (await lookup.turns([open]))[0]?.status,
    };
  }

  async function open(context: Context<Served>): Promise<OpenGroup> {
    const desk = deskOf(context);
    const { groups, again } = parseInput(openSchema, await readBody(context));
    const { turns, takenBy } = await (again
      ? queue.reopen(groups[0] ?? [], desk)
      : queue.openFirstFree(groups, desk));
    const { session_id, user_id } = turns[0] ?? {};
    const conversation = session_id ? await lookup.conversation(session_id, user_id) : [];
    return {
      turns: turns.map(toShown),
      takenBy,
      conversation: conversation.map(({ turn_id, question, agent_response }) => ({
        turn_id,
        question: shorten(question, MAX_LINE),
        agent_response,
      })),
      privateMemories: Boolean(engine.options.privateMemories),
    };
  }

  async function offers(context: Context<Served>): Promise<Offers> {
    const desk = deskOf(context);
    const { memory_id, ...ticks } = parseInput(offersSchema, await readBody(context));
    const memory = await requireShown(engine, memory_id);
    const turns = await queue.offers(memory, ticks, desk);
    const ticked = (await lookup.turns(ticks.ticked)).filter(({ status }) => status === "pending");
    return { memory, turns: turns.map(toShown), ticked: ticked.map(toShown) };
  }

  /** `Review` checks the rest of the body. */
  const verdicts: Record<
    string,
    (ids: string[], acting: Acting, rest: Record<string, unknown>) => Promise<{ memory_id?: string | null }>
  > = {
    correct: (ids, acting, rest) => review.correct(ids, rest as unknown as Correction, acting),
    attach: (ids, acting, { memory_id }) => review.attach(ids, memory_id as string, acting),
    unrelated: (ids, acting) => review.markUnrelated(ids, acting),
    approve: (ids, acting) => review.resolve(ids, "approved", acting),
    dismiss: (ids, acting) => review.resolve(ids, "dismissed", acting),
  };

  const routes = new Hono<Served>()
    .get("/", async (context) => context.json(await list(context)))
    .post("/open", async (context) => context.json(await open(context)))
    .post("/offers", async (context) => context.json(await offers(context)))
    .post("/suggestions", async (context) => {
      const { turn_ids, ...draft } = parseInput(draftSchema, await readBody(context));
      return context.json(await queue.suggest(turn_ids, draft));
    });
  for (const [name, judge] of Object.entries(verdicts)) {
    routes.post(`/${name}`, async (context) => {
      const { turn_ids, seen, passed, overrule, ...rest } = parseInput(
        verdictSchema,
        await readBody(context),
      );
      const acting = {
        ...byCaller(context),
        seen: seen && (await pastAttachments(lookup, seen, rest.memory_id ?? rest.replaces)),
        overrule: overrule && name === "correct",
      };
      const change = await judge(turn_ids, acting, rest);
      if (change.memory_id) queue.noteTaught(change.memory_id, { ticked: turn_ids, passed });
      return context.json(change);
    });
  }
  return routes;
}
