import { randomUUID } from "node:crypto";
import { constants, createReadStream, rmSync, type Stats } from "node:fs";
import { access, open, realpath, rename, rm, stat, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { messageOf } from "../../support/agent-loop-error.js";

const PRIVATE = 0o600;
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Writes a draft beside the file, which takes its place only once it is whole and on the disk. */
export async function replaceFile(file: string, pieces: Iterable<string>): Promise<void> {
  const old = await stat(file).catch(() => undefined);
  // A pipe or a device has no content to protect, and must stay what it is.
  if (old && !old.isFile()) return writeFile(file, pieces);

  const target = old ? await realpath(file) : file;
  const folder = await access(dirname(target), constants.W_OK).then(() => dirname(target), tmpdir);
  const draft = join(folder, `.agentloop-export-${randomUUID()}`);
  const abandon = (signal: NodeJS.Signals): void => {
    rmSync(draft, { force: true });
    process.kill(process.pid, signal);
  };
  for (const signal of SIGNALS) process.once(signal, abandon);
  let isRenamed: boolean;
  try {
    if (old) await access(target, constants.W_OK);
    await writeDraft(draft, pieces, old);
    isRenamed = await rename(draft, target).then(
      () => true,
      (error) => (old ? false : Promise.reject(error)),
    );
  } catch (error) {
    await rm(draft, { force: true }).catch(() => {});
    const outcome = old ? "was left as it was" : "was not written";
    throw new Error(`The export failed, and ${file} ${outcome}: ${messageOf(error)}`);
  } finally {
    for (const signal of SIGNALS) process.off(signal, abandon);
  }
  if (!isRenamed) await copyInto(target, draft);
}

/** A file that is mounted by itself, or stands in a read-only folder, can be written but not replaced. */
async function copyInto(target: string, draft: string): Promise<void> {
  await writeFile(target, createReadStream(draft)).catch((error) => {
    throw new Error(`${target} could not be written. The whole export is in ${draft}: ${messageOf(error)}`);
  });
  await rm(draft);
}

async function writeDraft(draft: string, pieces: Iterable<string>, old: Stats | undefined): Promise<void> {
  const handle = await open(draft, "wx", PRIVATE);
  try {
    await writeFile(handle, pieces);
    if (old) {
      // Not everyone may give a file away, and not every file system has modes.
      await handle.chown(old.uid, old.gid).catch(() => {});
      await handle.chmod(old.mode).catch(() => {});
    }
    await handle.sync();
  } finally {
    await handle.close();
  }
}
