import type { AddressInfo } from "node:net";
import { resolve } from "node:path";
import { isPostgres, mayHoldPassword } from "../local/store/location.js";

interface Start {
  database: string;
  /** Missing when it came from the environment: its owner knows it. */
  generatedKey?: string;
  /** Something says that a platform collects the output. */
  isHosted: boolean;
}

/** Tells whoever started the server how to use it. */
export function announce({ address, port }: AddressInfo, { database, generatedKey, isHosted }: Start): void {
  const host = ["0.0.0.0", "::"].includes(address) ? "127.0.0.1" : address;
  const url = `http://${host.includes(":") ? `[${host}]` : host}:${port}`;
  const isLoopback = /^(127\.|::1$)/.test(address);
  // Many read a log. But a script that starts a server may take the key from its output.
  const key = isHosted && !process.stdout.isTTY ? undefined : generatedKey;
  console.log(`AgentLoop is running on ${placeOf(database)}.
Set these for your application:

  export AGENTLOOP_BASE_URL=${url}
  ${key ? `export AGENTLOOP_API_KEY=${key}` : "# and its key, from: agentloop-langchain keys add NAME --role app"}

${key ? `Review page, signed in: ${url}/#key=${encodeURIComponent(key)}` : `Review page: ${url}/`}`);
  if (key && !isLoopback && !process.stdout.isTTY)
    console.warn("The main key was printed. To keep it out of your logs, set AGENTLOOP_API_KEY.");
}

function placeOf(database: string): string {
  if (isPostgres(database)) return "PostgreSQL";
  return `${mayHoldPassword(database) ? "a SQLite file" : resolve(database)} (keep it out of version control)`;
}
