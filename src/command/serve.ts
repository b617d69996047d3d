import { once } from "node:events";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { parseArgs } from "node:util";
import { getRequestListener } from "@hono/node-server";
import { Engine } from "../local/engine.js";
import { createApp } from "../server/create-app.js";
import { within } from "../support/wait.js";
import { announce } from "./announce.js";
import { type Command, DATABASE, FLAG, TEXT } from "./command.js";
import { loadEmbeddings } from "./load-embeddings.js";

interface ServeOptions {
  database: string;
  port: number;
  host: string;
  embeddings?: string;
  minScore?: number;
  minConfidence?: number;
  privateMemories?: boolean;
  logRequests?: boolean;
  isHosted: boolean;
}

/** An idle server stays up to date too, so that it has the latest memories if the database goes down. */
const SYNC_EVERY_MS = 1_000;
const SHUTDOWN_MS = 5_000;
/** Other clients put a whole answer in a feedback link. */
const MAX_HEADER_BYTES = 128 * 1024;

const OPTIONS = {
  database: DATABASE,
  port: TEXT,
  host: { ...TEXT, default: "127.0.0.1" },
  "private-memories": FLAG,
  embeddings: TEXT,
  "min-confidence": TEXT,
  "min-score": TEXT,
  "log-requests": FLAG,
};

export const serveCommand: Command = {
  usage: `  serve                  Run the AgentLoop routes and the review page.
    --port 8787          0 picks a free port. Default: PORT, else 8787.
    --host 127.0.0.1     In a container, give 0.0.0.0.
    --private-memories   A user's memories are found by that user's searches alone.
    --embeddings local   Search by meaning, with a model that runs in this process.
    --embeddings FILE    The same with a module whose default export is a LangChain Embeddings.
    --min-confidence N   From 0 to 1. Higher gives fewer facts, and fewer wrong ones.
    --min-score N        From 0 to 1. The lowest score that a search returns.
    --log-requests       Write a JSON line for each request.`,
  read(args) {
    const { values } = parseArgs({ args, options: OPTIONS });
    const { database, host, embeddings, "log-requests": logRequests } = values;
    const platformPort = values.port === undefined ? process.env.PORT?.trim() : undefined;
    const port = values.port ?? (platformPort || "8787");
    if (!/^\d+$/.test(port) || Number(port) > 65_535)
      throw new Error(`${platformPort ? "PORT" : "--port"} must be a number from 0 to 65535.`);
    // Node would take an empty host to mean every interface.
    if (host.trim() === "") throw new Error("--host must not be empty.");
    const options = {
      database,
      host,
      embeddings,
      logRequests,
      port: Number(port),
      privateMemories: values["private-memories"],
      minScore: fraction("--min-score", values["min-score"]),
      minConfidence: fraction("--min-confidence", values["min-confidence"]),
      isHosted: Boolean(platformPort || logRequests),
    };
    return () => serve(options);
  },
};

function fraction(flag: string, text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  if (!/^(0?\.\d+|0|1(\.0+)?)$/.test(text)) throw new Error(`${flag} must be from 0 to 1.`);
  return Number(text);
}

/** Resolves once the server is listening. It then runs until SIGINT or SIGTERM. */
async function serve({
  port,
  host,
  embeddings,
  logRequests,
  isHosted,
  ...options
}: ServeOptions): Promise<void> {
  // A log collector that goes away must not take the server with it.
  for (const output of [process.stdout, process.stderr]) output.on("error", () => {});
  const embedder = embeddings === undefined ? undefined : await loadEmbeddings(embeddings);
  const engine = new Engine({ ...options, embeddings: embedder }, { limitsLists: true });
  try {
    const givenKey = process.env.AGENTLOOP_API_KEY?.trim();
    const key = givenKey || (await engine.keys.mainKey());
    // Refuses a bad database before listening, and has the index ready for the first search.
    await engine.refresh();
    engine.warmUp();
    setInterval(() => engine.warmUp(), SYNC_EVERY_MS).unref();
    const feedbackSecret = process.env.AGENTLOOP_FEEDBACK_SECRET || key;
    const app = createApp(engine, { key, feedbackSecret, logRequests });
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
    const generatedKey = givenKey ? undefined : key;
    announce(server.address() as AddressInfo, { database: options.database, generatedKey, isHosted });
  } catch (error) {
    await engine.close();
    throw error;
  }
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
