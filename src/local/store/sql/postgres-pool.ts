// Connects as psql does: to the first host that will do, with or without TLS as `sslmode` says.
import { existsSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import type { ConnectionOptions } from "node:tls";
import type { Pool, PoolClient, PoolConfig } from "pg";
import { messageOf } from "../../../support/agent-loop-error.js";
import { type Parameters, unreadable } from "./connection-string.js";
import { loadPostgres } from "./drivers.js";

export const DEADLINE_MS = 30_000;
const CONNECT_SECONDS = 5;

/** The driver reads these itself. Any other, such as Prisma's `pgbouncer`, is meant for another client. */
const PASSED_ON = [
  "user",
  "password",
  "options",
  "application_name",
  "fallback_application_name",
  "sslnegotiation",
  "statement_timeout",
  "lock_timeout",
  "idle_in_transaction_session_timeout",
  "query_timeout",
];

/** The driver's `ssl`, as an `sslmode`. Whoever wrote it for the driver counts on a check that psql leaves out. */
const SSL_MODES: Parameters = { true: "verify-full", 1: "verify-full", false: "disable", 0: "disable" };

export interface Connections {
  connect(): Promise<PoolClient>;
  end(): Promise<void>;
}

/** A broken connection also fails its query. Without a listener it would end the process. */
export const ignore = (): void => {};

export function connections(parameters: Parameters): Connections {
  const { Pool } = loadPostgres();
  const ports = (parameters.port ?? "").split(",");
  if (!ports.every((port) => /^\d*$/.test(port) && Number(port) < 65_536))
    throw unreadable("A port must be a number up to 65535.");
  const shared = {
    query_timeout: DEADLINE_MS,
    ...Object.fromEntries(Object.entries(parameters).filter(([name]) => PASSED_ON.includes(name))),
    database: parameters.dbname,
    connectionTimeoutMillis: 1_000 * Math.max(Number(parameters.connect_timeout) || CONNECT_SECONDS, 1),
    enableChannelBinding: parameters.channel_binding === "require",
    pipeline: true,
    max: 8,
    allowExitOnIdle: true,
  };
  /** For each host, a pool for each way to connect. The host that last worked comes first. */
  let hosts = (parameters.host ?? parameters.hostaddr ?? "").split(",").map((host, place) =>
    waysTo(host, parameters).map((ssl) => {
      const port = Number(ports[place] ?? ports[0]) || undefined;
      const pool = new Pool({ ...shared, host, port, ssl } as PoolConfig);
      return pool.on("error", ignore).on("connect", (client) => client.on("error", ignore));
    }),
  );
  const primaries = new WeakSet<PoolClient>();

  /** Among several hosts, a standby is passed over. */
  async function requirePrimary(client: PoolClient): Promise<PoolClient> {
    if (hosts.length === 1 || primaries.has(client)) return client;
    try {
      const { rows } = await client.query("SHOW transaction_read_only");
      if (rows[0].transaction_read_only === "on") throw new Error("no host takes writes");
    } catch (error) {
      client.release(true);
      throw error;
    }
    primaries.add(client);
    return client;
  }

  return {
    async connect() {
      let failure: unknown;
      for (const ways of hosts) {
        try {
          const client = await requirePrimary(await connectBy(ways));
          if (ways !== hosts[0]) hosts = [ways, ...hosts.filter((other) => other !== ways)];
          return client;
        } catch (error) {
          failure ??= error;
        }
      }
      throw failure;
    },
    end: async () => void (await Promise.all(hosts.flat().map((pool) => pool.end()))),
  };
}

/** Goes without TLS only where the host itself refused it, and only for as long as such a connection is open. */
async function connectBy(ways: Pool[]): Promise<PoolClient> {
  const [first, plain] = ways as [Pool, Pool?];
  if (plain?.totalCount) return plain.connect();
  try {
    return await first.connect();
  } catch (error) {
    if (plain && /\b(SSL|TLS)\b/.test(messageOf(error))) return plain.connect();
    throw error;
  }
}

function waysTo(host: string, parameters: Parameters): Array<ConnectionOptions | false> {
  const given = (name: string): string | undefined =>
    parameters[name] ?? (process.env[`PG${name.toUpperCase()}`] || undefined);
  const read = (name: string, usualFile: string): string | undefined => {
    const usual = join(homedir(), ".postgresql", usualFile);
    const file = given(name) ?? (existsSync(usual) ? usual : undefined);
    if (file === undefined || file === "system") return undefined;
    if (!existsSync(file)) throw unreadable(`There is no file where \`${name}\` points.`);
    return readFileSync(file, "utf8");
  };
  const { ssl, sslmode, sslrootcert, sslcert, sslpassword } = parameters;
  const implied = (ssl && (SSL_MODES[ssl] ?? ssl)) || ((sslrootcert || sslcert) && "verify-full");
  const mode = sslmode ?? implied ?? given("sslmode") ?? "prefer";
  if (mode === "disable" || (host || process.env.PGHOST)?.startsWith("/")) return [false];

  const ca = read("sslrootcert", "root.crt");
  const tls = {
    cert: read("sslcert", "postgresql.crt"),
    key: read("sslkey", "postgresql.key"),
    passphrase: sslpassword,
  };
  const unchecked = { ...tls, rejectUnauthorized: false };
  const anyName = { ...tls, ca, checkServerIdentity: () => undefined };
  if (mode === "prefer" || mode === "allow") return [unchecked, false];
  if (mode === "no-verify" || (mode === "require" && !ca && sslrootcert !== "system")) return [unchecked];
  // Anyone can have a certificate from a public authority, so there the name is checked too.
  if (mode === "require" || mode === "verify-ca") return [ca ? anyName : tls];
  if (mode === "verify-full") return [{ ...tls, ca, host } as ConnectionOptions];
  throw unreadable("`sslmode` must be disable, allow, prefer, require, verify-ca or verify-full.");
}
