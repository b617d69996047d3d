import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { getRequestListener } from "@hono/node-server";
import { internalsOf, LocalAgentLoop } from "../local/local-agent-loop.js";
import type { Embedder } from "../local/options.js";
import { isPostgres } from "../local/store/open-store.js";
import { createApp } from "../server/create-app.js";
import { messageOf } from "../support/agent-loop-error.js";
import { within } from "../support/wait.js";

interface ServeOptions {
  database: string;
  port: number;
  host: string;
  embeddings?: string;
  minScore?: number;
}

const SHUTDOWN_MS = 5_000;
/** Other clients put a whole answer in a feedback link. */
const MAX_HEADER_BYTES = 128 * 1024;

/** Resolves once the server is listening. It then runs until SIGINT or SIGTERM. */
export async function serve({ database, port, host, embeddings, minScore }: ServeOptions): Promise<void> {
  const loop = new LocalAgentLoop({ database, minScore, embeddings: await loadEmbeddings(embeddings) });
  try {
    const givenKey = process.env.AGENTLOOP_API_KEY?.trim();
    const key = givenKey || (await keptKey(loop));
    // Refuses a bad database before listening, and has the index ready for the first search.
    await loop.listMemories({ limit: 1 });
    const app = createApp(loop, { key, feedbackSecret: process.env.AGENTLOOP_FEEDBACK_SECRET || key });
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
    for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => shutDown(server, loop));
    announce(server.address() as AddressInfo, key, database);
  } catch (error) {
    await loop.close();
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

/** In the database, so that every server on it has the same key. */
function keptKey(loop: LocalAgentLoop): Promise<string> {
  return internalsOf(loop).store.write(async (tables) => {
    const key = (await tables.setting("api_key")) ?? `ak_${randomBytes(24).toString("hex")}`;
    await tables.putSetting("api_key", key);
    return key;
  });
}

function announce({ address, port }: AddressInfo, key: string, database: string): void {
  const host = ["0.0.0.0", "::"].includes(address) ? "127.0.0.1" : address;
  const url = `http://${host.includes(":") ? `[${host}]` : host}:${port}`;
  const place = isPostgres(database) ? "PostgreSQL" : `${resolve(database)} (keep it out of version control)`;
  console.log(`AgentLoop is running on ${place}.
Set these for your application:

  export AGENTLOOP_BASE_URL=${url}
  export AGENTLOOP_API_KEY=${key}

Review page, signed in: ${url}/#key=${encodeURIComponent(key)}`);
}

async function shutDown(server: Server, loop: LocalAgentLoop): Promise<void> {
  // A kept connection falls idle only after its last reply.
  setInterval(() => server.closeIdleConnections(), 50);
  setTimeout(() => server.closeAllConnections(), SHUTDOWN_MS);
  await new Promise((closed) => server.close(closed));
  // Writes that still wait for a lock were never acknowledged, so their clients send them again.
  await within(SHUTDOWN_MS, loop.close());
  // The user's embeddings may hold timers or sockets of their own.
  process.exit(0);
}
