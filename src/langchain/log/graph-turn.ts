import { type Asked, roleOf, textOf } from "../read/messages.js";
import type { Prompt } from "../read/read-prompt.js";
import { readReply, toJsonText } from "../read/read-reply.js";
import type { Exchange } from "./build-turn.js";
import type { Match } from "./match-injection.js";
import type { FinishedCall } from "./model-call.js";

const MAX_CALLS = 100;
const ANSWER_KEYS = ["answer", "output", "response", "generation"];

/** Collects the model calls of one run of a graph or agent. Only its end shows which of them answered the user. */
export class GraphTurn {
  /** An interrupt has paused the run. */
  paused = false;
  readonly calls: FinishedCall[] = [];
  readonly #asked: Asked | undefined;
  readonly #startedAt = performance.now();
  /** Known to be the user's own words. */
  #question: string | undefined;
  #firstPrompted: string | undefined;

  constructor(asked: Asked | undefined) {
    this.#asked = asked;
  }

  start(prompt: Prompt, { question, injection }: Match): void {
    const asked = this.#asked?.text;
    this.#firstPrompted ??= question;
    // An injector in front of the graph means that the graph's input is a rendered prompt.
    if (injection && injection.madeAt < this.#startedAt) this.#question ??= question;
    // The input counts only once a model has seen it as it is. Otherwise it may have been redacted on the way.
    if (asked !== undefined && prompt.texts.some((text) => text.includes(asked))) this.#question ??= asked;
  }

  add(call: FinishedCall): void {
    if (this.calls.push(call) > MAX_CALLS) this.calls.shift();
  }

  /** `state` is undefined when the run failed or was abandoned. */
  finish(state: Record<string, unknown> | undefined): Exchange[] {
    const last = this.calls.at(-1);
    if (!last) return [];
    const injected = this.calls.filter(({ isInjected, isAnswer }) => isInjected && isAnswer);
    const byQuestion = new Map(injected.map(({ exchange }) => [exchange.question, exchange]));
    // A graph that works through a list of questions has a turn for each.
    if (this.#asked === undefined && byQuestion.size > 1) return [...byQuestion.values()];

    const answered = state ? this.#answerIn(state, last) : draftIn(last);
    if (!answered) return [];
    const source = this.calls.findLast(({ isInjected }) => isInjected)?.exchange;
    const question = this.#question ?? source?.question ?? this.#firstPrompted;
    return [
      {
        ...answered,
        question,
        memories: answered.memories.length > 0 ? answered.memories : (source?.memories ?? []),
      },
    ];
  }

  #answerIn(state: Record<string, unknown>, last: FinishedCall): Exchange | undefined {
    const answers = this.calls.filter(({ isAnswer }) => isAnswer);
    const message = Array.isArray(state.messages) ? state.messages.at(-1) : undefined;
    const final = readReply(message);
    const endsInAnswer = roleOf(message) === "assistant" && final.toolCalls.length === 0;
    const stored = ANSWER_KEYS.map((key) => state[key]).filter(
      (value) => typeof value === "string" && value !== "",
    );

    const spoken = answers.findLast(
      ({ reply }) => (final.id && reply.id === final.id) || reply.text === final.text,
    );
    if (endsInAnswer && spoken) return { ...spoken.exchange, answer: final.text || spoken.exchange.answer };
    const written = answers.findLast(({ exchange }) => stored.includes(exchange.answer));
    if (written) return written.exchange;
    if (this.paused) return draftIn(last);

    // The user got something other than a model's own words: a parsed field, a canned reply, a tool's result.
    const { exchange } = answers.findLast(({ isInjected }) => isInjected) ?? last;
    const isStructured =
      endsInAnswer && last.reply.toolCalls.length > 0 && state.structuredResponse !== undefined;
    if (isStructured) return { ...last.exchange, answer: toJsonText(state.structuredResponse) };
    if (endsInAnswer && this.#asked?.isMessage) return { ...exchange, answer: final.text };
    if (stored.length > 0) return { ...exchange, answer: String(stored[0]) };
    if (last.isAnswer) return exchange;
    if (roleOf(message) === "tool") return { ...last.exchange, answer: textOf(message) };
    return undefined;
  }
}

/** In a run that did not reach its end, only memories in its prompt tell an answer from a router's verdict. */
function draftIn({ isAnswer, isInjected, exchange }: FinishedCall): Exchange | undefined {
  return isAnswer && isInjected ? exchange : undefined;
}
