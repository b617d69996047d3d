import { mkdir, readdir, rename, stat } from "node:fs/promises";
import { dirname, join } from "node:path";

/** Another client may take or remove anything between two steps of ours. */
export function unlessGone<Result>(work: Promise<Result>): Promise<Result | undefined> {
  return work.catch((error: NodeJS.ErrnoException) =>
    error.code === "ENOENT" ? undefined : Promise.reject(error),
  );
}

/** Makes the folder of `path` only if the first try finds none. */
export async function inFolder(path: string, work: () => Promise<void>): Promise<true> {
  if (await unlessGone(work().then(() => true))) return true;
  await mkdir(dirname(path), { recursive: true, mode: 0o700 });
  await work();
  return true;
}

export async function move(from: string, to: string): Promise<boolean> {
  return (await unlessGone(inFolder(to, () => rename(from, to)))) === true;
}

export async function sizeOf(folders: string[]): Promise<number> {
  let total = 0;
  for (const folder of folders) {
    const names = (await unlessGone(readdir(folder))) ?? [];
    const entries = await Promise.all(names.map((name) => unlessGone(stat(join(folder, name)))));
    for (const entry of entries) total += entry?.size ?? 0;
  }
  return total;
}
