// One question is one turn. An agent that works inside another part's turn finds that turn here.
// A `wrapToolCall` hook would be the plain link, but its mere presence makes a tool's error end the run.
import type { RunnableConfig } from "@langchain/core/runnables";
import type { Memory } from "../../loop.js";
import { processWide } from "../../support/process-wide.js";
import type { Report } from "../../support/reporter.js";
import { type CallOptions, readCallOptions } from "../call-options.js";
import { toQuery } from "../conversation/query.js";
import {
  type Enclosing,
  enclosingGraphs,
  graphOf,
  isInTool,
  namespaceOf,
  rootRunOf,
  savedMessages,
} from "../graph-config.js";
import type { GraphTurn } from "../log/graph-turn.js";
import { handledNodes } from "../log/one-turn.js";
import { currentNote } from "./turn-note.js";

/** What a turn searches for. */
export interface Subject {
  question: string;
  follows?: string[];
  query: string;
}

export interface OuterTurn {
  call: CallOptions;
  /** Set when a handler on a graph logs the turn. */
  graph?: GraphTurn;
  /** Undefined when the inner agent was given the user's own question. */
  subject?: Subject;
  /** What the outer agent found, and by which filter and scope. */
  found?: { terms: string; memories: Memory[] };
  /** Counts an inner agent's memories in the turn. */
  credit?(memories: Memory[]): void;
}

interface Inner {
  loop: object;
  config: RunnableConfig;
  /** Its last user message, which a machine may have written. */
  asked: string;
  report: Report;
}

type AgentsByGraph = Map<string, { loop: object; turn: OuterTurn }>;

const runningAgents = processWide("running-agents", () => new WeakMap<object, AgentsByGraph>());

/** Shows an agent's turn to those that will run inside it, for as long as the outermost run lasts. */
export function offerTurn(loop: object, config: RunnableConfig, turn: OuterTurn): void {
  const root = rootRunOf(config);
  if (!root) return;
  const agents: AgentsByGraph = runningAgents().get(root) ?? new Map();
  runningAgents().set(root, agents.set(graphOf(namespaceOf(config)), { loop, turn }));
}

/** The turn of the nearest part around this agent that logs to the same loop. */
export async function findOuterTurn(inner: Inner): Promise<OuterTurn | undefined> {
  const root = rootRunOf(inner.config);
  for (const place of enclosingGraphs(inner.config)) {
    const agent = root && runningAgents().get(root)?.get(place.graph);
    if (agent?.loop === inner.loop) return agent.turn;
    const turn = (agent ? undefined : await ofResumedAgent(inner, place)) ?? ofHandledGraph(inner, place);
    if (turn) return turn;
  }
  return undefined;
}

/** An agent that is resumed goes straight to its tools, so only its saved note tells of its turn. */
async function ofResumedAgent({ config, report }: Inner, place: Enclosing): Promise<OuterTurn | undefined> {
  if (!isInTool(place.node.slice(place.graph.length))) return undefined;
  try {
    const note = currentNote(await savedMessages(config, place));
    if (!note?.model_calls) return undefined;
    const { question, follows, call = {} } = note;
    return { call, subject: { question, follows, query: toQuery(question, follows) } };
  } catch (error) {
    report(
      "store_failed",
      "A checkpoint could not be read, so a sub-agent may log a turn of its own.",
      error,
    );
    return undefined;
  }
}

function ofHandledGraph({ loop, config, asked, report }: Inner, place: Enclosing): OuterTurn | undefined {
  const node = handledNodes(loop).get(place.node);
  if (!node) return undefined;
  const question = node.graph.questionBehind(asked, isInTool(namespaceOf(config)));
  return {
    call: readCallOptions(node.config, report),
    graph: node.graph,
    subject: question === asked ? undefined : { question, query: question },
    credit: (memories) => node.graph.credit(memories),
  };
}
