import { once } from "node:events";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished, vi } from "vitest";

export const range = (count) => Array.from({ length: count }, (_, index) => index);

export function scratch() {
  const directory = mkdtempSync(join(tmpdir(), "agentloop-"));
  onTestFinished(() => rmSync(directory, { recursive: true, force: true }));
  return directory;
}

export function captureWarnings() {
  const warnings: string[] = [];
  vi.spyOn(console, "warn").mockImplementation((text) => void warnings.push(String(text)));
  return warnings;
}

export function collectErrors() {
  const errors: any[] = [];
  return { errors, onError: (error) => void errors.push(error) };
}

export async function drain(stream) {
  const items: any[] = [];
  for await (const item of await stream) items.push(item);
  return items;
}

/** A loopback server for one test. `answer` gets the request with its JSON body. */
export async function listen(answer) {
  const server = createServer(async (request, response) => {
    const text = Buffer.concat(await drain(request).catch(() => [])).toString();
    if (request.complete) await answer({ request, response, body: text ? JSON.parse(text) : undefined });
  });
  // Otherwise a client on a slow machine may reuse a connection just as the server closes it.
  server.keepAliveTimeout = 0;
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close().closeAllConnections();
  });
  return { server, url: `http://127.0.0.1:${(server.address() as any).port}` };
}

export function sendJson(response, status, body, headers = {}) {
  response.writeHead(status, { "Content-Type": "application/json", ...headers }).end(JSON.stringify(body));
}

/** A two-method loop that records its calls. `facts` is a list, or a function of the query. */
export function recordingLoop(facts: any = []) {
  const searches: any[] = [];
  const turns: any[] = [];
  return {
    searches,
    turns,
    async search(query, { signal: _signal, ...options }: any = {}) {
      searches.push({ query, ...options });
      const found = typeof facts === "function" ? await facts(query, options) : facts;
      return found.map((fact, index) =>
        typeof fact === "string" ? { id: `m${index}`, fact, score: 0.9 } : fact,
      );
    },
    async logTurn(question, answer, options) {
      return { turn_id: `t${turns.push({ question, answer, ...options })}` };
    },
  };
}

export const annotation = (question, correction, rest = {}) => ({
  question,
  correction,
  agent_response: "A wrong answer.",
  rating: "incorrect" as const,
  ...rest,
});

/** What is in a folder, at any depth. A running spool may remove a folder while it is being read. */
export function entriesIn(directory) {
  try {
    return readdirSync(directory, { withFileTypes: true }).flatMap((entry) => {
      const path = join(directory, entry.name);
      return [{ path, isFile: entry.isFile() }, ...(entry.isDirectory() ? entriesIn(path) : [])];
    });
  } catch (error) {
    if (error.code === "ENOENT") return [];
    throw error;
  }
}
