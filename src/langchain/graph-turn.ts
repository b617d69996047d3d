import type { Exchange } from "./build-turn.js";
import { roleOf, textOf } from "./messages.js";
import type { FinishedCall } from "./model-call.js";
import type { Prompt } from "./read-prompt.js";
import { readReply, toJsonText } from "./read-reply.js";

const MAX_CALLS = 100;
const ANSWER_KEYS = ["answer", "output", "response", "generation"];

/** Collects the model calls of one run of a graph or agent. Only its end shows which of them answered the user. */
export class GraphTurn {
  /** An interrupt has paused the run. */
  paused = false;
  /** The middleware logs this run. */
  ceded = false;
  readonly calls: FinishedCall[] = [];
  readonly #asked: string | undefined;
  #question: string | undefined;

  constructor(asked: string | undefined) {
    this.#asked = asked;
  }

  /** The input counts only once a model has seen it as it is. Otherwise it may have been redacted on the way. */
  start(prompt: Prompt, question: string | undefined): void {
    const asked = this.#asked;
    if (asked !== undefined && prompt.texts.some((text) => text.includes(asked))) this.#question = asked;
    this.#question ??= question;
  }

  add(call: FinishedCall): void {
    if (this.calls.push(call) > MAX_CALLS) this.calls.shift();
  }

  /** `state` is undefined when the run failed or was abandoned. */
  finish(state: Record<string, unknown> | undefined): Exchange[] {
    const last = this.calls.at(-1);
    if (this.ceded || !last) return [];
    const injected = this.calls.filter(({ isInjected, isAnswer }) => isInjected && isAnswer);
    const byQuestion = new Map(injected.map(({ exchange }) => [exchange.question, exchange]));
    // A graph that works through a list of questions has a turn for each.
    if (this.#asked === undefined && byQuestion.size > 1) return [...byQuestion.values()];

    const answered = state ? this.#answerIn(state, last) : this.#answerDespiteFailure(last);
    if (!answered) return [];
    const source = this.calls.findLast(({ isInjected }) => isInjected)?.exchange;
    const question = this.#question === this.#asked ? this.#question : undefined;
    return [
      {
        ...answered,
        question: question ?? source?.question ?? this.#question,
        memories: answered.memories.length > 0 ? answered.memories : (source?.memories ?? []),
      },
    ];
  }

  #answerIn(state: Record<string, unknown>, last: FinishedCall): Exchange | undefined {
    const answers = this.calls.filter(({ isAnswer }) => isAnswer);
    const message = Array.isArray(state.messages) ? state.messages.at(-1) : undefined;
    const final = readReply(message);
    const endsInAnswer = roleOf(message) === "assistant" && final.toolCalls.length === 0;

    const spoken = answers.findLast(
      ({ reply }) => (final.id && reply.id === final.id) || reply.text === final.text,
    );
    if (endsInAnswer && spoken) return { ...spoken.exchange, answer: final.text || spoken.exchange.answer };
    const stored = answers.findLast(({ exchange }) =>
      ANSWER_KEYS.some((key) => state[key] === exchange.answer),
    );
    if (stored) return stored.exchange;
    if (this.paused) return undefined;

    if (last.isAnswer) return (answers.findLast(({ isInjected }) => isInjected) ?? last).exchange;
    if (roleOf(message) === "tool") return { ...last.exchange, answer: textOf(message) };
    const isStructured = endsInAnswer && state.structuredResponse !== undefined;
    return isStructured ? { ...last.exchange, answer: toJsonText(state.structuredResponse) } : undefined;
  }

  #answerDespiteFailure(last: FinishedCall): Exchange | undefined {
    const isReplyToUser = last.isInjected || last.exchange.question === this.#asked;
    return last.isAnswer && isReplyToUser ? last.exchange : undefined;
  }
}
