import { createHash } from "node:crypto";
import { basename } from "node:path";
import { openConnections } from "#dispatcher";
import { writeWhole } from "./whole-files.js";

interface Download {
  url: string;
  path: string;
  /** The SHA-256 that the file must have. Without it, the hub's own is used where it states one. */
  checksum?: string;
  onProgress(loaded: number, total: number | undefined): void;
}

const MAX_REDIRECTS = 5;
const REDIRECTS = [301, 302, 303, 307, 308];

/** Resolves to the file's SHA-256, or to undefined when there is no such file. */
export async function download(wanted: Download, redirects = 0): Promise<string | undefined> {
  const { url, path, onProgress } = wanted;
  // The hub's own clients read the same variable, with the same default.
  const seconds = Number(process.env.HF_HUB_DOWNLOAD_TIMEOUT) || 10;
  // Each hop has its own, since the proxy variables depend on the host.
  const connections = await openConnections(url);
  const stop = new AbortController();
  const silence = setTimeout(
    () => stop.abort(new Error(`The hub sent nothing for ${seconds} s. HF_HUB_DOWNLOAD_TIMEOUT allows more`)),
    seconds * 1_000,
  );
  try {
    const request = { redirect: "manual", signal: stop.signal, dispatcher: connections?.dispatcher } as const;
    const { status, headers, body } = await fetch(url, request);
    // A large file's checksum comes with the redirect to where it is stored.
    const checksum = wanted.checksum ?? /^"?([\da-f]{64})"?$/.exec(headers.get("x-linked-etag") ?? "")?.[1];
    const location = headers.get("location");
    if (REDIRECTS.includes(status) && location && redirects < MAX_REDIRECTS) {
      clearTimeout(silence);
      return await download({ ...wanted, url: new URL(location, url).href, checksum }, redirects + 1);
    }
    if (status === 404) return undefined;
    if (status !== 200 || !body) throw new Error(`The hub answered HTTP ${status} for ${basename(path)}`);
    if (headers.get("content-type")?.startsWith("text/html"))
      throw new Error(`The hub sent a web page in place of ${basename(path)}`);

    const total = (!headers.has("content-encoding") && Number(headers.get("content-length"))) || undefined;
    const hash = createHash("sha256");
    let found = "";
    async function* checked(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
      let loaded = 0;
      for await (const chunk of chunks) {
        silence.refresh();
        hash.update(chunk);
        loaded += chunk.length;
        onProgress(loaded, total);
        yield chunk;
      }
      found = hash.digest("hex");
      if (checksum && found !== checksum)
        throw new Error(`${basename(path)} arrived with the wrong checksum`);
    }
    await writeWhole(path, checked(body));
    return found;
  } finally {
    clearTimeout(silence);
    stop.abort();
    await connections?.close();
  }
}
