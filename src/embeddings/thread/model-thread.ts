import { Worker } from "node:worker_threads";
import { messageOf } from "../../support/agent-loop-error.js";
import { processWide } from "../../support/process-wide.js";
import { createReporter } from "../../support/reporter.js";
import { modelError } from "../errors.js";
import { EXITING, IN_RUNTIME, type Job, type Reply, type Setup, type TextKind } from "./messages.js";
import { THREAD_CODE } from "./thread-code.js";

const EXIT_WAIT_MS = 5_000;

const threads = processWide("model-threads", () => new Map<string, ModelThread>());

/** Instances that are set up alike share a thread, so that making one for each request loads one model. */
export function threadFor(setup: Setup): ModelThread {
  const key = JSON.stringify(setup);
  const known = threads().get(key);
  const thread = known?.isAlive ? known : new ModelThread(setup);
  threads().set(key, thread);
  return thread;
}

interface Caller {
  resolve(vectors: number[][]): void;
  reject(error: Error): void;
}

/** The main thread's end of a running model. It keeps the process alive only while a call waits. */
export class ModelThread {
  isAlive = true;
  readonly #worker: Worker;
  readonly #callers = new Map<number, Caller>();
  #lastId = 0;

  constructor(setup: Setup) {
    // The native runtime would report its use to its maker. It reads the process's variables, not a thread's.
    process.env.ORT_DISABLE_TELEMETRY ??= "1";
    const state = new Int32Array(new SharedArrayBuffer(4));
    // The application's own flags, such as --input-type or a loader, are not meant for this code.
    this.#worker = new Worker(THREAD_CODE, { eval: true, execArgv: [], workerData: { setup, state } });

    const beforeExit = (): void => leaveRuntime(state);
    const end = (problem: string, cause?: unknown): void => {
      this.isAlive = false;
      process.off("exit", beforeExit);
      for (const { reject } of this.#callers.values()) reject(modelError(problem, cause));
      this.#callers.clear();
    };
    process.on("exit", beforeExit);
    this.#worker
      .on("message", (reply: Reply) => this.#receive(reply))
      .on("error", (error) => end(`the model in ${setup.folder} cannot be run. ${messageOf(error)}`, error))
      .on("exit", () => end("the model's thread ended."));
  }

  embed(kind: TextKind, texts: string[]): Promise<number[][]> {
    return new Promise((resolve, reject) => {
      const job: Job = { id: ++this.#lastId, kind, texts };
      this.#worker.postMessage(job);
      this.#callers.set(job.id, { resolve, reject });
      this.#worker.ref();
    });
  }

  #receive(reply: Reply): void {
    if ("warning" in reply) {
      createReporter(threads)("invalid_setup", `LocalEmbeddings: ${reply.warning}`);
      return;
    }
    const caller = this.#callers.get(reply.id);
    this.#callers.delete(reply.id);
    if (this.#callers.size === 0) this.#worker.unref();
    if ("failure" in reply) caller?.reject(modelError(`the model failed on a text. ${reply.failure}`));
    else caller?.resolve(reply.vectors.map(toNumbers));
  }
}

/** Several times as fast as `Array.from`, which goes through an iterator. */
function toNumbers(vector: Float32Array): number[] {
  const numbers = new Array<number>(vector.length);
  for (let place = 0; place < vector.length; place++) numbers[place] = vector[place] as number;
  return numbers;
}

/** Ending a thread inside the native runtime aborts the process, so an exit waits for the text in hand. */
function leaveRuntime(state: Int32Array): void {
  if (Atomics.exchange(state, 0, EXITING) !== IN_RUNTIME) return;
  Atomics.wait(state, 0, EXITING, EXIT_WAIT_MS);
}
