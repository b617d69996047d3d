import { createHash, randomUUID } from "node:crypto";
import { createReadStream } from "node:fs";
import { mkdir, readdir, rename, rm, stat, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";

const PART = /\.[\da-f-]{36}\.part$/;
const ABANDONED_AFTER_MS = 60 * 60_000;

/** Undefined for a file that cannot be read. */
export async function checksumOf(path: string): Promise<string | undefined> {
  const hash = createHash("sha256");
  try {
    for await (const chunk of createReadStream(path, { highWaterMark: 1 << 20 })) hash.update(chunk);
  } catch {
    return undefined;
  }
  return hash.digest("hex");
}

/** The file appears whole or not at all. Each writer has a part of its own, so processes need no lock. */
export async function writeWhole(
  path: string,
  chunks: Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  await removeAbandoned(dirname(path));
  const part = `${path}.${randomUUID()}.part`;
  try {
    await writeFile(part, chunks);
    await rename(part, path);
  } finally {
    await rm(part, { force: true });
  }
}

/** A process that is killed leaves its part behind. */
async function removeAbandoned(folder: string): Promise<void> {
  for (const name of (await readdir(folder)).filter((name) => PART.test(name))) {
    const part = join(folder, name);
    // Another process may have just renamed it.
    const found = await stat(part).catch(() => undefined);
    if (found && Date.now() - found.mtimeMs > ABANDONED_AFTER_MS) await rm(part, { force: true });
  }
}
