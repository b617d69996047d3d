import { once } from "node:events";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { getRequestListener } from "@hono/node-server";
import { Engine } from "../local/engine.js";
import type { Embedder } from "../local/options.js";
import { isPostgres } from "../local/store/location.js";
import { createApp } from "../server/create-app.js";
import { messageOf } from "../support/agent-loop-error.js";
import { within } from "../support/wait.js";
import { type Command, DATABASE, FLAG, TEXT } from "./command.js";

interface ServeOptions {
  database: string;
  port: number;
  host: string;
  embeddings?: string;
  minScore?: number;
  privateMemories?: boolean;
}

/** An idle server stays up to date too, so that it has the latest memories if the database goes down. */
const SYNC_EVERY_MS = 1_000;
const SHUTDOWN_MS = 5_000;
/** Other clients put a whole answer in a feedback link. */
const MAX_HEADER_BYTES = 128 * 1024;

export const serveCommand: Command = {
  usage: `  serve                  Run the AgentLoop routes and the review page.
    --port 8787          0 picks a free port.
    --host 127.0.0.1
    --private-memories   A user's memories are found by that user's searches alone.
    --embeddings FILE    A module whose default export is a LangChain Embeddings.
    --min-score NUMBER   The lowest score that a search returns.`,
  read(args) {
    const options = {
      database: DATABASE,
      port: { ...TEXT, default: "8787" },
      host: { ...TEXT, default: "127.0.0.1" },
      "private-memories": FLAG,
      embeddings: TEXT,
      "min-score": TEXT,
    };
    const {
      port,
      "min-score": score,
      "private-memories": privateMemories,
      ...values
    } = parseArgs({ args, options }).values;
    if (!/^\d+$/.test(port) || Number(port) > 65_535)
      throw new Error("--port must be a number from 0 to 65535.");
    // Node would take an empty host to mean every interface.
    if (values.host.trim() === "") throw new Error("--host must not be empty.");
    if (score !== undefined && !/^(0?\.\d+|0|1(\.0+)?)$/.test(score))
      throw new Error("--min-score must be from 0 to 1.");
    const minScore = score === undefined ? undefined : Number(score);
    return () => serve({ ...values, port: Number(port), minScore, privateMemories });
  },
};

/** Resolves once the server is listening. It then runs until SIGINT or SIGTERM. */
async function serve({ port, host, embeddings, ...options }: ServeOptions): Promise<void> {
  const engine = new Engine({ ...options, embeddings: await loadEmbeddings(embeddings) });
  try {
    const givenKey = process.env.AGENTLOOP_API_KEY?.trim();
    const key = givenKey || (await engine.keys.mainKey());
    // Refuses a bad database before listening, and has the index ready for the first search.
    await engine.refresh();
    engine.warmUp();
    setInterval(() => engine.warmUp(), SYNC_EVERY_MS).unref();
    const app = createApp(engine, { key, feedbackSecret: process.env.AGENTLOOP_FEEDBACK_SECRET || key });
    const server = createServer(
      // Longer than clients keep a connection, so that they are the ones to close it.
      { maxHeaderSize: MAX_HEADER_BYTES, keepAliveTimeout: 65_000, requestTimeout: 30_000 },
      getRequestListener(app.fetch, { overrideGlobalObjects: false }),
    );
    await once(server.listen(port, host), "listening").catch((error) => {
      throw new Error(
        `Cannot listen on ${host}:${port} (${error.code}). Choose another with --port or --host.`,
      );
    });
    for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => shutDown(server, engine));
    announce(server.address() as AddressInfo, options.database, givenKey ? undefined : key);
  } catch (error) {
    await engine.close();
    throw error;
  }
}

async function loadEmbeddings(file: string | undefined): Promise<Embedder | undefined> {
  if (file === undefined) return undefined;
  const module = await import(pathToFileURL(resolve(file)).href).catch((error) => {
    throw new Error(`--embeddings: ${file} could not be loaded. ${messageOf(error)}`);
  });
  const found = [module.default, module.embeddings, module.default?.default].find(
    (value) => value?.embedQuery,
  );
  if (!found)
    throw new Error(`--embeddings: ${file} must export one, such as: export default new OpenAIEmbeddings();`);
  // A search's warning leaves the cause out, since it may quote a user. This one cannot.
  (async () => found.embedQuery("A test."))().catch((error) =>
    console.warn(`--embeddings failed, so searches are lexical until they work: ${messageOf(error)}`),
  );
  return found;
}

/** A key from the environment is left out: its owner knows it, and logs are read by many. */
function announce({ address, port }: AddressInfo, database: string, key: string | undefined): void {
  const host = ["0.0.0.0", "::"].includes(address) ? "127.0.0.1" : address;
  const url = `http://${host.includes(":") ? `[${host}]` : host}:${port}`;
  const place = isPostgres(database) ? "PostgreSQL" : `${resolve(database)} (keep it out of version control)`;
  console.log(`AgentLoop is running on ${place}.
Set these for your application:

  export AGENTLOOP_BASE_URL=${url}
  ${key ? `export AGENTLOOP_API_KEY=${key}` : "# and its key, from: agentloop-langchain keys add NAME --role app"}

${key ? `Review page, signed in: ${url}/#key=${encodeURIComponent(key)}` : `Review page: ${url}/`}`);
}

async function shutDown(server: Server, engine: Engine): Promise<void> {
  // A kept connection falls idle only after its last reply.
  setInterval(() => server.closeIdleConnections(), 50);
  setTimeout(() => server.closeAllConnections(), SHUTDOWN_MS);
  await new Promise((closed) => server.close(closed));
  // Writes that still wait for a lock were never acknowledged, so their clients send them again.
  await within(SHUTDOWN_MS, engine.close());
  // The user's embeddings may hold timers or sockets of their own.
  process.exit(0);
}
