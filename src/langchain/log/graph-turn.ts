import type { Memory } from "../../loop.js";
import { NO_TEXT } from "../../protocol/no-text.js";
import type { Asked } from "../read/messages.js";
import type { Prompt } from "../read/read-prompt.js";
import { distinct, type Exchange } from "./build-turn.js";
import { answerOf } from "./graph-answer.js";
import type { Match } from "./match-injection.js";
import type { FinishedCall } from "./model-call.js";

const MAX_CALLS = 100;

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
  /** What the agents inside the graph injected. */
  #credited: Memory[] = [];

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

  /** The user's question, for an agent inside the graph whose last user message is `given`. */
  questionBehind(given: string, isInTool: boolean): string {
    const asked = this.#asked?.text;
    if (asked !== undefined && given.includes(asked)) return asked;
    // A tool's input is a model's text. A node's may be the question itself, redacted.
    return this.#question ?? (isInTool ? (this.#firstPrompted ?? NO_TEXT) : given);
  }

  credit(memories: Memory[]): void {
    this.#credited = distinct([...this.#credited, ...memories]);
  }

  add(call: FinishedCall): void {
    if (this.calls.push(call) > MAX_CALLS) this.calls.shift();
  }

  /** `state` is undefined when the run failed or was abandoned. */
  finish(state: Record<string, unknown> | undefined): Exchange[] {
    const separate = this.#listOfQuestions();
    if (separate) return separate;
    const answered = answerOf({ calls: this.calls, state, paused: this.paused, asked: this.#asked });
    if (!answered) return [];
    const source = this.calls.findLast(({ isInjected }) => isInjected)?.exchange;
    const memories = answered.memories.length > 0 ? answered.memories : (source?.memories ?? []);
    return [
      {
        ...answered,
        question: this.#question ?? source?.question ?? this.#firstPrompted,
        follows: answered.follows ?? source?.follows,
        memories: distinct([...memories, ...this.#credited]),
      },
    ];
  }

  /** A graph that was asked no one question, and searched for several, has a turn for each. */
  #listOfQuestions(): Exchange[] | undefined {
    const injected = this.calls.filter(({ isInjected, isAnswer }) => isInjected && isAnswer);
    const byQuestion = new Map(injected.map(({ exchange }) => [exchange.question, exchange]));
    return this.#asked === undefined && byQuestion.size > 1 ? [...byQuestion.values()] : undefined;
  }
}
