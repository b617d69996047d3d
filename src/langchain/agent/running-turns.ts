// Finds the turn of a running agent, from its own later steps and from the agents in its tools.
// A `wrapToolCall` hook would be the plain link, but its mere presence makes a tool's error end the run.
import type { RunnableConfig } from "@langchain/core/runnables";
import { processWide } from "../../support/process-wide.js";
import type { Call } from "../call/call.js";
import type { CallOptions } from "../call-options.js";
import { outermostSignalOf, runOf } from "../graph-config.js";
import type { TurnNote } from "./turn-note.js";
import type { TurnSearch } from "./turn-search.js";

/** What this process knows of a turn under way. A resumed turn goes by its note, and searches again. */
export interface AgentTurn extends TurnSearch {
  loop: object;
  /** Takes its memories and evidence: its own call, or that of the part that logs its turn. */
  call: Call;
  options: CallOptions;
  note: TurnNote;
  /** The agent's checkpoint namespace. */
  graph: string;
  /** The caller's own `metadata.agentloop`. */
  given: unknown;
}

const running = processWide("running-turns", () => ({
  /** Kept for as long as LangGraph keeps the run, however it ends. */
  byRun: new WeakMap<object, Set<AgentTurn>>(),
  /** The run of each agent under a signal. `null` once two runs have been seen to share it. */
  runBySignal: new WeakMap<object, Map<string, object | null>>(),
  /** Runs that a streamed chain started without a signal. */
  withoutSignal: new Set<WeakRef<object>>(),
}));

export function startTurn(config: RunnableConfig, turn: AgentTurn): void {
  const { byRun, runBySignal, withoutSignal } = running();
  const run = runOf(config);
  if (!run) return;
  byRun.set(run, (byRun.get(run) ?? new Set()).add(turn));
  const signal = outermostSignalOf(config);
  if (signal) {
    const runs = runBySignal.get(signal) ?? new Map<string, object | null>();
    const isShared = runs.has(turn.graph) && runs.get(turn.graph) !== run;
    runBySignal.set(signal, runs.set(turn.graph, isShared ? null : run));
  } else if (globalThis.WeakRef) {
    for (const known of withoutSignal) if (turnsOf(known.deref()).length === 0) withoutSignal.delete(known);
    withoutSignal.add(new WeakRef(run));
  }
}

export function endTurn(config: RunnableConfig, turn: AgentTurn): void {
  const run = runOf(config);
  if (run) running().byRun.get(run)?.delete(turn);
}

/** The turns that the agent at `graph` has in this very run. */
export function turnsInRun(config: RunnableConfig, graph: string): AgentTurn[] {
  return turnsOf(runOf(config), graph);
}

/**
 * The same, behind a tool that dropped its config and with it the run. LangGraph makes each run that is invoked a
 * signal of its own. Undefined where a caller's signal, or none, has taken its place.
 */
export function turnsBehindTool(config: RunnableConfig, graph: string): AgentTurn[] | undefined {
  const { runBySignal, withoutSignal } = running();
  const signal = outermostSignalOf(config);
  const run = signal && runBySignal.get(signal)?.get(graph);
  if (run !== undefined) return run ? turnsOf(run, graph) : undefined;
  const mayBeInTool = ({ note }: AgentTurn): boolean => Boolean(note.tools?.length);
  return [...withoutSignal].some((known) => turnsOf(known.deref(), graph).some(mayBeInTool)) ? undefined : [];
}

function turnsOf(run: object | undefined, graph?: string): AgentTurn[] {
  const turns = (run && running().byRun.get(run)) ?? [];
  return [...turns].filter((turn) => graph === undefined || turn.graph === graph);
}
