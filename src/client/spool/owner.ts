// Each client writes to a folder named after it. Others take its files only once it is gone.
import { createHash, randomBytes } from "node:crypto";
import { readlinkSync } from "node:fs";
import { hostname } from "node:os";
import { threadId } from "node:worker_threads";
import { processWide } from "../../support/process-wide.js";
import { SPOOL_ROUND_MS } from "../delivery/spool.js";

/** Where the process cannot be asked after, a folder untouched for this long counts as left. */
const SILENCE_MS = 4 * SPOOL_ROUND_MS;

const ownNames = processWide("spool-owners", () => new Set<string>());
const host = processWide("spool-host", () =>
  createHash("sha256").update(hostname()).update(pidNamespace()).digest("hex").slice(0, 8),
);

export function newOwner(): string {
  const name = `${host()}-${process.pid}-${threadId}-${randomBytes(4).toString("hex")}`;
  ownNames().add(name);
  return name;
}

export function isAlive(name: string, touchedAt: number): boolean {
  const [, itsHost, pid, thread] = /^([\da-f]{8})-(\d+)-(\d+)-[\da-f]{8}$/.exec(name) ?? [];
  if (!itsHost) return false;
  // A restarted container often gets its old process id again.
  if (itsHost === host() && Number(pid) === process.pid && Number(thread) === threadId)
    return ownNames().has(name);
  return Date.now() - touchedAt < SILENCE_MS && (itsHost !== host() || isRunning(Number(pid)));
}

export function retireOwner(name: string): void {
  ownNames().delete(name);
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

/** Containers can share a host name and still count their processes apart. */
function pidNamespace(): string {
  try {
    return readlinkSync("/proc/self/ns/pid");
  } catch {
    return "";
  }
}
