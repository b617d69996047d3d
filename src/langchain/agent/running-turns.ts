// Finds the turn of a running agent, from its own later steps and from the agents in its tools.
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

const running = processWide("agent-turns", () => ({
  /** Kept for as long as LangGraph keeps the run, however it ends. */
  byRun: new WeakMap<object, Set<AgentTurn>>(),
  byNote: new WeakMap<TurnNote, AgentTurn>(),
  /** The signals that turns have run under, with the loop standing for none. Calls share these, so they lead to no turn. */
  signals: new WeakSet<object>(),
}));

export function startTurn(config: RunnableConfig, turn: AgentTurn): void {
  const { byRun, signals } = running();
  const run = runOf(config);
  if (run) byRun.set(run, (byRun.get(run) ?? new Set()).add(turn));
  if (!turn.note.nested) signals.add(outermostSignalOf(config) ?? turn.loop);
}

export function renewNote(turn: AgentTurn, note: TurnNote): void {
  running().byNote.delete(turn.note);
  running().byNote.set(note, turn);
  turn.note = note;
}

export function endTurn(config: RunnableConfig, turn: AgentTurn): void {
  const run = runOf(config);
  if (run) running().byRun.get(run)?.delete(turn);
  running().byNote.delete(turn.note);
}

/** The turns that the agent at `graph` has in this very run. */
export function turnsInRun(config: RunnableConfig, graph: string): AgentTurn[] {
  const run = runOf(config);
  return [...((run && running().byRun.get(run)) ?? [])].filter((turn) => turn.graph === graph);
}

/** Undefined for a note that was read from a checkpoint. */
export function turnOfNote(note: TurnNote): AgentTurn | undefined {
  return running().byNote.get(note);
}

/** False when no agent around this step can have a turn. */
export function mayBeInTurn(config: RunnableConfig, loop: object): boolean {
  // Inside a run that has no signal, an inner graph's own takes its place.
  return running().signals.has(outermostSignalOf(config) ?? loop) || running().signals.has(loop);
}
