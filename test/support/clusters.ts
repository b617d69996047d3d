// PostgreSQL clusters and proxies that one test starts for itself.
import { execFile, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import {
  appendFileSync,
  chownSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { promisify } from "node:util";
import { expect, onTestFinished } from "vitest";
import { DURABLE, runSql } from "./databases.js";

const DEBIAN = "/usr/lib/postgresql";
const FOLDERS = [
  ...(existsSync(DEBIAN) ? readdirSync(DEBIAN).sort((a, b) => +b - +a) : []).map((n) => `${DEBIAN}/${n}/bin`),
  ...(process.env.PATH ?? "").split(delimiter),
  "/usr/sbin",
];

const pathOf = (program) => FOLDERS.map((folder) => join(folder, program)).find(existsSync);

/** With TEST_ALL set, a missing program fails its test. */
export const has = (...programs) => Boolean(process.env.TEST_ALL) || programs.every(pathOf);

export const hasClusters = DURABLE.includes("postgres") && has("initdb", "openssl");

/** PostgreSQL and PgBouncer refuse to run as root. */
function owner(): any {
  const id = (flag) => Number(execFileSync("id", [flag, "postgres"]));
  return process.getuid?.() === 0 ? { uid: id("-u"), gid: id("-g") } : {};
}

function newFolder() {
  const [folder, { uid, gid }] = [mkdtempSync(join(tmpdir(), "agentloop-")), owner()];
  if (uid) chownSync(folder, uid, gid);
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

const run = (cwd, program, args) =>
  promisify(execFile)(pathOf(program) ?? program, args.split(" "), { cwd, ...owner() });

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as any;
  await once(server.close(), "close");
  return port;
}

const urlAt = (port) => `postgres://postgres@127.0.0.1:${port}/postgres`;

function clusterIn(folder) {
  const control = (args) => run(folder, "pg_ctl", `-D data -l log ${args}`);
  const cluster = {
    folder,
    port: 0,
    url: "",
    async start(port?) {
      cluster.port = port ?? (await freePort());
      cluster.url = urlAt(cluster.port);
      appendFileSync(
        join(folder, "data/postgresql.conf"),
        `port = ${cluster.port}\nlisten_addresses = '127.0.0.1'\nunix_socket_directories = '${folder}'\nfsync = off\n`,
      );
      await control("-t 300 start");
      return cluster;
    },
    crash: () => control("-m immediate stop"),
    promote: () => control("-t 300 promote"),
    /** A standby that has all that was written so far, and gets nothing more. */
    async baseBackup() {
      const copy = newFolder();
      await run(copy, "pg_basebackup", `-d ${cluster.url} -D data --checkpoint=fast --no-sync`);
      writeFileSync(join(copy, "data/standby.signal"), "");
      return clusterIn(copy);
    },
  };
  onTestFinished(async () => void (await cluster.crash().catch(() => {})));
  return cluster;
}

/** With `tls`, it has a self-signed certificate for 127.0.0.1, and takes no other connection over TCP. */
export async function startCluster({ tls = false } = {}) {
  const folder = newFolder();
  await run(folder, "initdb", "-D data -U postgres -A trust -E UTF8 --no-locale --no-sync");
  if (tls) {
    const names = "-subj /CN=test -addext subjectAltName=IP:127.0.0.1";
    await run(folder, "openssl", `req -x509 -noenc ${names} -keyout data/server.key -out data/server.crt`);
    appendFileSync(join(folder, "data/postgresql.conf"), "ssl = on\n");
    writeFileSync(
      join(folder, "data/pg_hba.conf"),
      "local all all trust\nhostssl all postgres all trust\nhostssl all all all scram-sha-256\n",
    );
  }
  return clusterIn(folder).start();
}

/** In transaction mode, with one connection to the database for all its clients. */
export async function startPgBouncer(database) {
  const [folder, port, url] = [newFolder(), await freePort(), new URL(database)];
  writeFileSync(
    join(folder, "pgbouncer.ini"),
    `[databases]
postgres = host=${url.hostname} port=${url.port || 5432} dbname=${url.pathname.slice(1)} user=${url.username}${url.password && ` password=${url.password}`}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${port}
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = 1`,
  );
  const child = spawn(pathOf("pgbouncer") ?? "pgbouncer", ["pgbouncer.ini"], {
    cwd: folder,
    stdio: "ignore",
    ...owner(),
  });
  onTestFinished(() => void child.kill("SIGKILL"));
  await expect.poll(() => runSql(urlAt(port), "SELECT 1")).toBeDefined();
  return urlAt(port);
}

/** With `directives` in its one server block. */
export async function startNginx(directives) {
  const [folder, port] = [newFolder(), await freePort()];
  const paths = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(
    (name) => `${name}_temp_path ${name};`,
  );
  writeFileSync(
    join(folder, "nginx.conf"),
    `daemon off; master_process off; pid pid; events {}
    http { access_log off; ${paths.join(" ")} server { listen 127.0.0.1:${port}; ${directives} } }`,
  );
  const args = ["-p", folder, "-c", "nginx.conf", "-e", "log"];
  const child = spawn(pathOf("nginx") ?? "nginx", args, { stdio: "ignore", ...owner() });
  onTestFinished(() => void child.kill("SIGKILL"));
  const url = `http://127.0.0.1:${port}`;
  await expect.poll(() => fetch(url)).toBeDefined();
  return url;
}
