import type { Memory } from "../../loop.js";
import { NO_TEXT } from "../../protocol/no-text.js";
import type { Asked } from "../read/messages.js";
import { holdsWhole } from "../read/read-prompt.js";
import { Evidence } from "./evidence.js";
import type { Injection } from "./injection.js";
import type { Reply } from "./reply.js";

const MAX_INJECTIONS = 100;

/** Undefined when the run failed or was abandoned. */
export type Ending = { output: unknown } | undefined;

interface Opening {
  /** The call that this one is a part of. */
  outer?: Call;
  id?: string;
  asked?: Asked;
  isPiped?: boolean;
  isStep?: boolean;
  isDeferred?: boolean;
}

/**
 * One call of a chain, graph or agent: what was asked, the facts that were found, and what the models said.
 * Only its end shows which reply the user got.
 */
export class Call {
  readonly outer: Call | undefined;
  /** The id of the outermost run that we can see. */
  readonly id: string | undefined;
  readonly startedAt: number = performance.now();
  readonly evidence: Evidence = new Evidence();
  readonly injections: Injection[] = [];
  replies: Reply[] = [];
  /** What the agents inside it injected. */
  memories: Memory[] = [];
  /** The question in its input. */
  asked: Asked | undefined;
  /** When a model or an injector was first given `asked` as it is. Until then it may have been redacted on the way. */
  heardAt: number | undefined;
  firstPrompted: string | undefined;
  /** The checkpoint namespace, if the call is a run of a graph. */
  graph: string | undefined;
  /** An interrupt has paused the graph. */
  isPaused = false;
  /** It is a call of `injector.pipe`, whose question is the injector's. */
  readonly isPiped: boolean;
  /** It is a fixed step of the outer call, and cannot be a question of its own. */
  readonly isStep: boolean;
  /** Its input is streamed in, and shows only at its end. */
  readonly isDeferred: boolean;
  /** Two calls were given one run id, so nothing here is known to be either's. */
  isShared = false;
  /** Model calls that have started and have not replied. */
  unanswered = 0;
  state: "open" | "ended" | "logged" = "open";
  /** Stops the wait for an end that may never come. */
  stopWaiting: (() => void) | undefined;

  constructor({ outer, id, asked, isPiped = false, isStep = isPiped, isDeferred = false }: Opening = {}) {
    this.outer = outer;
    this.id = id;
    this.asked = asked;
    this.isPiped = isPiped;
    this.isStep = isStep;
    this.isDeferred = isDeferred;
  }

  /** The question, once it is known to be the user's own words. */
  get question(): string | undefined {
    return this.heardAt === undefined || this.isShared ? undefined : this.asked?.text;
  }

  /** Its answer goes to the outer call. Otherwise that one may be working through many questions. */
  get isPart(): boolean {
    const { outer } = this;
    return outer?.state === "open" && (this.isStep || outer.isDeferred || outer.question !== undefined);
  }

  /** This call, and then those that it is a part of. */
  *andOuter(): Generator<Call> {
    for (let call: Call | undefined = this; call; call = call.outer) yield call;
  }

  inject(injection: Injection): void {
    for (const call of this.andOuter()) {
      if (call.injections.includes(injection)) continue;
      if (call.injections.push(injection) > MAX_INJECTIONS) call.injections.shift();
      if (call.isPiped) call.asked ??= { text: injection.question, isMessage: false };
      if (injection.question === call.asked?.text) call.heardAt ??= injection.madeAt;
    }
  }

  /** Notes the start of a model call, whose own question is `question`. */
  prompt(texts: string[], question: string | undefined): void {
    for (const call of this.andOuter()) {
      call.firstPrompted ??= question;
      if (call.heardAt === undefined && call.asked && holdsWhole(texts.join("\n"), call.asked.text))
        call.heardAt = performance.now();
    }
  }

  /** Takes the question of an input that was streamed in, when the prompts are gone. */
  askLate(asked: Asked | undefined): void {
    this.asked = asked;
    const heard = [this.firstPrompted, ...this.injections.map(({ question }) => question)];
    if (asked && heard.some((text) => text?.includes(asked.text))) this.heardAt = this.startedAt;
  }

  credit(memories: Memory[]): void {
    this.memories = distinct([...this.memories, ...memories]);
  }

  /** The user's question, for an agent inside this call whose last user message is `given`. */
  questionBehind(given: string, isInTool: boolean): string {
    const asked = this.asked?.text;
    if (asked !== undefined && given.includes(asked)) return asked;
    // A tool's input is a model's text. A node's may be the question itself, redacted.
    return this.question ?? (isInTool ? (this.firstPrompted ?? NO_TEXT) : given);
  }
}

export function distinct(memories: Memory[]): Memory[] {
  return [...new Map(memories.map((one) => [one.id || one.fact, one])).values()];
}
