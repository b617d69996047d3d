// One question is one turn. An agent that works inside another part's turn finds that turn here.
import type { RunnableConfig } from "@langchain/core/runnables";
import type { Memory } from "../../loop.js";
import { NO_TEXT } from "../../protocol/no-text.js";
import type { Report } from "../../support/reporter.js";
import type { Call } from "../call/call.js";
import { runsAround } from "../call/run-tree.js";
import { type CallOptions, readCallOptions } from "../call-options.js";
import { type Subject, toQuery } from "../conversation/query.js";
import {
  type Enclosing,
  enclosingGraphs,
  graphOf,
  isInTool,
  namespaceOf,
  savedMessages,
} from "../graph-config.js";
import { callingAgent } from "./caller.js";
import { mayBeInTurn, turnOfNote, turnsInRun } from "./running-turns.js";
import { currentNote, type TurnNote } from "./turn-note.js";

export interface OuterTurn {
  options: CallOptions;
  /** Takes the inner agent's memories, where the turn is in this process. */
  call?: Call;
  /** Undefined when the inner agent was given the user's own question. */
  subject?: Subject;
  /** What the outer agent found, and by which filter and scope. */
  terms?: string;
  memories?: Memory[];
}

interface Inner {
  loop: object;
  config: RunnableConfig;
  /** Its last user message, which a machine may have written. */
  asked: string;
  report: Report;
}

/** The turn of the nearest part around this agent that logs to the same loop. */
export async function findOuterTurn(inner: Inner): Promise<OuterTurn | undefined> {
  const { loop, config } = inner;
  const [handled] = runsAround(config, loop);
  for (const place of enclosingGraphs(config)) {
    const found = await ofAgentAt(inner, place);
    if (found) return found;
  }
  const graph = handled?.call.graph;
  if (!handled?.node || graph === undefined || graph === graphOf(namespaceOf(config))) return undefined;
  if (handled.call.isShared) return inDoubt(inner);
  const question = handled.call.questionBehind(inner.asked, isInTool(namespaceOf(config)));
  return {
    options: readCallOptions(handled.node, inner.report),
    call: handled.call,
    subject: question === inner.asked ? undefined : { question, query: question },
  };
}

async function ofAgentAt(inner: Inner, place: Enclosing): Promise<OuterTurn | undefined> {
  const { loop, config } = inner;
  const inRun = turnsInRun(config, place.graph);
  const [own, another] = inRun.filter((one) => one.loop === loop);
  if (inRun.length > 0 && !another) return own;

  const agent = callingAgent(config);
  if (agent?.graph === place.graph) {
    const note = currentNote(agent.messages);
    const turn = note && turnOfNote(note);
    // A model's cache may give two calls one message, and with it one note.
    if (!turn || turn.given !== agent.given) return ofNote(note);
    return turn.loop === loop ? turn : undefined;
  }
  if (!another && !isInTool(place.node.slice(place.graph.length))) return undefined;
  return (await ofSavedNote(inner, place)) ?? (mayBeInTurn(config, loop) ? inDoubt(inner) : undefined);
}

function inDoubt({ report }: Inner): OuterTurn {
  report(
    "invalid_setup",
    "A sub-agent could not tell which call it works for, so it got no facts. Pass the tool's `config` on to it.",
  );
  return { options: { search: false }, subject: { question: NO_TEXT, query: "" } };
}

/** An agent that is resumed goes straight to its tools, so only its note tells of its turn. */
function ofNote(note: TurnNote | undefined): OuterTurn | undefined {
  if (!note?.model_calls) return undefined;
  const { question, follows, call = {} } = note;
  return { options: call, subject: { question, follows, query: toQuery(question, follows) } };
}

async function ofSavedNote({ config, report }: Inner, place: Enclosing): Promise<OuterTurn | undefined> {
  try {
    return ofNote(currentNote(await savedMessages(config, place)));
  } catch (error) {
    report(
      "store_failed",
      "A checkpoint could not be read, so a sub-agent may log a turn of its own.",
      error,
    );
    return undefined;
  }
}
