// The model's thread. It embeds one text at a time: an 8-bit model scales its numbers by the whole batch, so a
// batch would change each vector in it, and a question would have to wait for it.
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { messageOf } from "../../support/agent-loop-error.js";
import { EXITING, IDLE, IN_RUNTIME, type Job, type Reply, type Setup, type TextKind } from "./messages.js";
import { type Embed, loadModel } from "./sentence-model.js";

const { setup, state } = workerData as { setup: Setup; state: Int32Array };
const port = parentPort as MessagePort;
const send = (reply: Reply): void => port.postMessage(reply);

type Unfinished = Job & { vectors: Float32Array[] };

const waiting: Record<TextKind, Unfinished[]> = { query: [], document: [] };
let isWorking = false;

/** Starts nothing once the process is exiting, and tells an exit that waits when the work is done. */
async function inRuntime<Result>(work: () => Promise<Result>): Promise<Result> {
  if (Atomics.compareExchange(state, 0, IDLE, IN_RUNTIME) !== IDLE) return new Promise(() => {});
  try {
    return await work();
  } finally {
    if (Atomics.exchange(state, 0, IDLE) === EXITING) {
      Atomics.notify(state, 0);
      await new Promise(() => {});
    }
  }
}

const nextJob = (): Unfinished | undefined => waiting.query.shift() ?? waiting.document.shift();

/** Questions go first. Jobs of documents take turns, so that a short one is not held up by a long one. */
async function workThrough(embed: Embed): Promise<void> {
  if (isWorking) return;
  isWorking = true;
  for (let job = nextJob(); job; job = nextJob()) {
    const { id, kind, texts, vectors } = job;
    try {
      const text = texts[vectors.length];
      if (text !== undefined) vectors.push(await inRuntime(() => embed(kind, text)));
      if (vectors.length < texts.length) waiting[kind].push(job);
      else send({ id, vectors });
    } catch (error) {
      send({ id, failure: messageOf(error) });
    }
    // Lets new jobs in.
    await new Promise((next) => setImmediate(next));
  }
  isWorking = false;
}

const loading = inRuntime(() => loadModel(setup, (warning) => send({ warning })));

port.on("message", (job: Job) => {
  waiting[job.kind].push({ ...job, vectors: [] });
  loading.then(workThrough, () => {});
});

// An uncaught exception ends the thread, whatever the application has set for rejections.
loading.catch((error) =>
  setImmediate(() => {
    throw new Error(messageOf(error));
  }),
);
