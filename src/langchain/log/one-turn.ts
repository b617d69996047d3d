// How the handlers and middlewares on one loop agree that a question gives one turn.
import { perLoop } from "../../support/process-wide.js";
import type { CallConfig } from "../call-options.js";
import type { Injection } from "../inject/injections.js";
import type { GraphTurn } from "./graph-turn.js";
import { OpenRuns } from "./open-runs.js";

/** Results of model calls that a handler has logged. Every handler of a call is given the same object. */
export const loggedResults = perLoop("logged-results", () => new WeakSet<object>());

interface MiddlewareStep {
  /** What it added to the call. */
  injection: Injection;
  /** The graph whose turn the call belongs to. Without one, a middleware logs the turn. */
  graph: GraphTurn | undefined;
}

/** The model calls that a middleware is making right now, by checkpoint namespace. */
export const middlewareSteps = perLoop("middleware-calls", () => new Map<unknown, MiddlewareStep>());

interface HandledNode {
  graph: GraphTurn;
  config: CallConfig;
}

/** The running nodes of graphs whose turn a handler will log, by checkpoint namespace. */
export const handledNodes = perLoop("handled-nodes", () => new OpenRuns<HandledNode>(() => 0));
