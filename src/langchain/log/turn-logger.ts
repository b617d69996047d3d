import type { Signals, Turn, TurnReply } from "../../loop.js";
import { clientOf, laterReplyOf, turnsInPreparation, withCaller } from "../../protocol/loop-extensions.js";
import { firedSignals } from "../../protocol/requests.js";
import { signalsSchema } from "../../protocol/schemas.js";
import { type DeliveryTotals, type FlushOptions, flushTimeout, Tally } from "../../protocol/tally.js";
import { isRecord } from "../../support/is-record.js";
import { createReporter, type Report } from "../../support/reporter.js";
import { unref } from "../../support/unref.js";
import { timedOut, within } from "../../support/wait.js";
import type { Exchange, Logger } from "../call/reply.js";
import { buildTurn } from "./build-turn.js";
import { describeEvidence } from "./describe-evidence.js";
import type { LoggingSettings } from "./logging-options.js";

const DETECTION_DEADLINE_MS = 5_000;
/** Cloudflare Workers cancel what `waitUntil` holds after 30 s. */
const HOST_DEADLINE_MS = 25_000;
const FLUSH_DEADLINE_MS = 10_000;

/** Hands finished calls to the loop, for the handler and the middleware alike. It never throws and never waits. */
export class TurnLogger implements Logger {
  readonly report: Report;
  readonly beforeFlush: Set<() => void> = new Set();
  readonly #settings: LoggingSettings;
  readonly #tally = new Tally();

  constructor(settings: LoggingSettings) {
    this.#settings = settings;
    this.report = createReporter(settings.loop, settings.onError);
  }

  get loop(): object {
    return this.#settings.loop;
  }

  /** Keeps a fault in reading a call out of the user's chain. */
  guard(step: () => void): void {
    try {
      step();
    } catch (error) {
      this.report("turn_dropped", "A call could not be read, so its turn may be missing.", error);
    }
  }

  log(exchange: Exchange): void {
    const { question, answer, memories, options } = exchange;
    const { loop, detectSignals, waitUntil } = this.#settings;
    if (options.skip || options.watch) return;
    if (question === undefined) {
      this.report("turn_dropped", "An answer was not logged, because its prompt has no user message.");
      return;
    }
    const detected =
      detectSignals && this.#detect(() => detectSignals({ question, answer, memories: [...memories] }));
    let delivery: Promise<void> | undefined;
    if (detected instanceof Promise) {
      const prepared = detected.then((signals) => {
        turnsInPreparation(loop).delete(prepared);
        return { sending: this.#submit(exchange, signals) };
      });
      turnsInPreparation(loop).add(prepared);
      delivery = prepared.then(({ sending }) => sending);
    } else {
      // In step with the call, so that a flush right after it covers this turn.
      delivery = this.#submit(exchange, detected);
    }
    if (delivery && waitUntil) this.#callHook("waitUntil", () => waitUntil(this.#forHost(delivery)));
  }

  async flush(options: FlushOptions | undefined): Promise<DeliveryTotals> {
    const loop = this.#settings.loop as { flush?(options: FlushOptions): Promise<unknown> };
    for (const step of this.beforeFlush) step();
    const deadline = Date.now() + flushTimeout(options, FLUSH_DEADLINE_MS, this.report);
    const left = (): number => Math.max(0, deadline - Date.now());
    await within(left(), Promise.all(turnsInPreparation(loop)));
    await this.#tally.settled(left());
    try {
      // The margin lets a loop that keeps to the deadline still give its totals.
      const totals = await within(left() + 1_000, Promise.resolve(loop.flush?.({ timeoutMs: left() })));
      if (isRecord(totals) && "pending" in totals) return totals as unknown as DeliveryTotals;
    } catch (error) {
      this.report("turns_unsent", "The loop's `flush` failed.", error);
    }
    return { ...this.#tally.totals };
  }

  #detect(detector: () => unknown): Signals | undefined | Promise<Signals | undefined> {
    const fail = (error: unknown): undefined => {
      this.report("hook_failed", "`detectSignals` failed, so the turn goes on without its signals.", error);
    };
    const read = (result: unknown): Signals | undefined => {
      if (result === timedOut) throw new Error(`It took over ${DETECTION_DEADLINE_MS} ms.`);
      const signals = signalsSchema().safeParse(result ?? {}).data;
      if (!signals) throw new TypeError("It must return an object of booleans, numbers or strings.");
      return signals;
    };
    try {
      const result = detector();
      const isAsync = typeof (result as PromiseLike<unknown> | undefined)?.then === "function";
      return isAsync
        ? within(DETECTION_DEADLINE_MS, result as Promise<unknown>)
            .then(read)
            .catch(fail)
        : read(result);
    } catch (error) {
      return fail(error);
    }
  }

  #submit(exchange: Exchange, detected: Signals | undefined): Promise<void> | undefined {
    const turn = buildTurn(this.#settings, exchange, detected);
    // An answer that was given a name is there to be voted on, and a vote needs its turn.
    const isKept =
      exchange.options.answer_id !== undefined ||
      firedSignals(turn.signals).length > 0 ||
      Math.random() < this.#settings.sampleRate;
    return isKept ? this.#send(this.#withEvidence(turn, exchange)) : undefined;
  }

  #withEvidence(turn: Turn, { evidence }: Exchange): Turn {
    if (!this.#settings.evidence || !evidence) return turn;
    const { metadata = {} } = turn;
    try {
      return {
        ...turn,
        metadata: { ...describeEvidence(evidence, metadata, clientOf(this.loop)?.mask), ...metadata },
      };
    } catch (error) {
      this.report("hook_failed", "A turn's evidence could not be read or masked, so it was left out.", error);
      return turn;
    }
  }

  async #send(turn: Turn): Promise<void> {
    const { loop, onError, onTurn } = this.#settings;
    const { question, agent_response, ...options } = turn;
    const sequence = this.#tally.open();
    let fate: "delivered" | "dropped" = "delivered";
    let reply: TurnReply = {};
    try {
      const given = await loop.logTurn(
        question,
        agent_response,
        withCaller(options, { onError, isHandedOver: true }),
      );
      if (isRefusal(loop, given))
        throw new Error("Its `logTurn` resolved to `{}`, which means not accepted.");
      reply = given ?? {};
      reply = await (laterReplyOf(reply) ?? reply);
    } catch (error) {
      fate = "dropped";
      this.report("turn_dropped", "The loop did not take a turn, so it was dropped.", error);
    }
    if (onTurn) await this.#callHook("onTurn", () => onTurn(turn, reply));
    this.#tally.close(sequence, fate);
  }

  /** An outage must not hold a billed function for as long as it lasts. */
  #forHost(delivery: Promise<void>): Promise<void> {
    return new Promise((resolve) => {
      const giveUp = (): void => {
        this.report(
          "turns_unsent",
          "A turn was still unsent when `waitUntil` let go, and the host may discard it.",
        );
        resolve();
      };
      const timer = unref(setTimeout(giveUp, HOST_DEADLINE_MS));
      delivery.then(() => {
        clearTimeout(timer);
        resolve();
      });
    });
  }

  async #callHook(name: string, hook: () => unknown): Promise<void> {
    try {
      await hook();
    } catch (error) {
      this.report("hook_failed", `\`${name}\` threw.`, error);
    }
  }
}

/** The vendor's client swallows a failure and gives `{}`. Ours reports and counts its own, or has only queued the turn. */
function isRefusal(loop: object, reply: unknown): boolean {
  const isEmpty = isRecord(reply) && Object.keys(reply).length === 0;
  return isEmpty && !clientOf(loop) && !laterReplyOf(reply);
}
