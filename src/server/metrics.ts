// What `GET /metrics` gives, in Prometheus's text format. Every name and label is fixed here, so none holds user text.
import type { MiddlewareHandler } from "hono";
import type { Engine } from "../local/engine.js";
import { timedOut, within } from "../support/wait.js";
import type { Served } from "./require-key.js";

const BUCKET_SECONDS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, Infinity];
/** A scrape matters most when the database hangs, so it does not wait long for the queue's length. */
const QUEUE_WAIT_MS = 1_000;

/** The part of its line after the family's name, and its value. */
type Sample = [suffix: string, value: number];

export class Metrics {
  readonly #engine: Engine;
  readonly #searches = { found: 0, nothing: 0, refused: 0, failed: 0 };
  readonly #turns = { stored: 0, refused: 0, failed: 0 };
  readonly #votes = { up: 0, down: 0 };
  readonly #searchTimes = { buckets: BUCKET_SECONDS.map((bound) => ({ bound, count: 0 })), sum: 0, count: 0 };
  #fallbacks = 0;

  constructor(engine: Engine) {
    this.#engine = engine;
  }

  /** Goes by a request's status, and by what its route has noted. */
  readonly count: MiddlewareHandler<Served> = async (context, next) => {
    const startedAt = performance.now();
    await next();
    const [found, vote] = [context.get("found"), context.get("vote")];
    const { status } = context.res;
    const fault = status >= 500 ? "failed" : status >= 400 ? "refused" : undefined;
    if (context.req.path === "/v1/turns") this.#turns[fault ?? "stored"] += 1;
    if (context.req.path === "/v1/memories/search" && fault) this.#searches[fault] += 1;
    if (context.get("fellBack")) this.#fallbacks += 1;
    if (vote) this.#votes[vote] += 1;
    if (found !== undefined) this.#countSearch(found, (performance.now() - startedAt) / 1_000);
  };

  async text(): Promise<string> {
    const [{ database, writes }, pending] = await Promise.all([this.#engine.health(), this.#queueLength()]);
    const { model, memories, rewinds } = this.#engine.figures;
    const { buckets, sum, count } = this.#searchTimes;
    return [
      family("searches_total", "counter", "Searches, by their result.", by("result", this.#searches)),
      family("search_fallbacks_total", "counter", "Searches by words for want of the model.", [
        ["", this.#fallbacks],
      ]),
      family("search_duration_seconds", "histogram", "Time from a search's arrival to its reply.", [
        ...buckets.map(
          ({ bound, count }): Sample => [`_bucket{le="${bound === Infinity ? "+Inf" : bound}"}`, count],
        ),
        ["_sum", sum],
        ["_count", count],
      ]),
      family(
        "turns_total",
        "counter",
        "Turns sent to this server, by their result.",
        by("result", this.#turns),
      ),
      family("votes_total", "counter", "Votes sent to this server.", by("vote", this.#votes)),
      family(
        "queue_length",
        "gauge",
        "Turns that wait for review.",
        pending === undefined ? [] : [["", pending]],
      ),
      family("memories", "gauge", "Memories in this server's index.", [["", memories]]),
      family("database_state", "gauge", "1 for the state of reads.", oneOf(["ok", "slow", "down"], database)),
      family(
        "writes_state",
        "gauge",
        "1 for the state of writes.",
        oneOf(["ok", "stalled", "failing"], writes),
      ),
      family("database_rewinds_total", "counter", "Times that the database had lost changes.", [
        ["", rewinds],
      ]),
      family(
        "model_state",
        "gauge",
        "1 for the model's state.",
        oneOf(["none", "loading", "ok", "failing"], model),
      ),
    ].join("");
  }

  #countSearch(found: boolean, seconds: number): void {
    this.#searches[found ? "found" : "nothing"] += 1;
    this.#searchTimes.sum += seconds;
    this.#searchTimes.count += 1;
    for (const bucket of this.#searchTimes.buckets) if (seconds <= bucket.bound) bucket.count += 1;
  }

  async #queueLength(): Promise<number | undefined> {
    const summary = await within(QUEUE_WAIT_MS, this.#engine.lookup.queueSummary()).catch(() => undefined);
    return summary === timedOut ? undefined : summary?.pending;
  }
}

function family(name: string, type: string, help: string, samples: Sample[]): string {
  const lines = samples.map(([suffix, value]) => `agentloop_${name}${suffix} ${value}\n`);
  return `# HELP agentloop_${name} ${help}\n# TYPE agentloop_${name} ${type}\n${lines.join("")}`;
}

const by = (label: string, counts: Record<string, number>): Sample[] =>
  Object.entries(counts).map(([value, count]) => [`{${label}="${value}"}`, count]);

const oneOf = <State extends string>(states: State[], current: NoInfer<State>): Sample[] =>
  states.map((state) => [`{state="${state}"}`, Number(state === current)]);
