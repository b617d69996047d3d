// How several handlers and a middleware on one loop agree that a call gives one turn.
import { perLoop } from "../../support/process-wide.js";

/** Results of model calls that a handler has logged. Every handler of a call is given the same object. */
export const loggedResults = perLoop("logged-results", () => new WeakSet<object>());

/** Checkpoint namespaces in which the middleware is calling the model right now. It logs those turns itself. */
export const middlewareSteps = perLoop("middleware-steps", () => new Set<unknown>());
