// The model's thread. It embeds one text at a time: an 8-bit model scales its numbers by the whole batch, so a
// batch would change each vector in it, and a question would have to wait for it.
import { type MessagePort, parentPort, receiveMessageOnPort, workerData } from "node:worker_threads";
import { messageOf } from "../../support/agent-loop-error.js";
import { EXITING, IDLE, IN_RUNTIME, type Job, type Reply, type Setup, type TextKind } from "./messages.js";
import { type Embed, loadModel } from "./sentence-model.js";

const { setup, state } = workerData as { setup: Setup; state: Int32Array };
const port = parentPort as MessagePort;
const send = (reply: Reply): void => port.postMessage(reply);

const waiting: Record<TextKind, Array<Job & { vectors: Float32Array[] }>> = { query: [], document: [] };
const enqueue = (job: Job): number => waiting[job.kind].push({ ...job, vectors: [] });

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

function nextJob(): (typeof waiting)[TextKind][number] | undefined {
  for (let next = receiveMessageOnPort(port); next; next = receiveMessageOnPort(port)) enqueue(next.message);
  return waiting.query.shift() ?? waiting.document.shift();
}

/** Questions go first. Jobs of documents take turns, so that a short one is not held up by a long one. */
async function workThrough(embed: Embed): Promise<void> {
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
  }
}

function serve(embed: Embed): void {
  let isWorking = false;
  port.on("message", async (job: Job) => {
    enqueue(job);
    if (isWorking) return;
    isWorking = true;
    await workThrough(embed);
    isWorking = false;
  });
}

inRuntime(() => loadModel(setup, (warning) => send({ warning }))).then(serve, (error) =>
  // An uncaught exception ends the thread whatever the application has set for rejections.
  setImmediate(() => {
    throw new Error(messageOf(error));
  }),
);
