// Real embedding models for the quality measures, which ask for the same texts many times.
import { appendFileSync, existsSync, readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { LocalEmbeddings } from "../../dist/embeddings.js";

/** `model` is a hub name or a folder. Vectors are kept in the temporary folder, from run to run. */
export function cachedModel(model) {
  const prefixes = /\be5-/.test(model) ? { queryPrefix: "query: ", documentPrefix: "query: " } : {};
  const embeddings = new LocalEmbeddings({ model, ...prefixes });
  const file = join(tmpdir(), `agentloop-bench-${basename(embeddings.model)}.vectors`);
  const known = new Map();
  for (const line of existsSync(file) ? readFileSync(file, "utf8").trim().split("\n") : []) {
    const space = line.indexOf(" ");
    const bytes = new Uint8Array(Buffer.from(line.slice(0, space), "base64"));
    known.set(JSON.parse(line.slice(space)), new Float32Array(bytes.buffer));
  }
  async function embedQuery(text) {
    if (known.has(text)) return known.get(text);
    const vector = Float32Array.from(await embeddings.embedQuery(text));
    appendFileSync(file, `${Buffer.from(vector.buffer).toString("base64")} ${JSON.stringify(text)}\n`);
    known.set(text, vector);
    return vector;
  }
  return {
    model: embeddings.model,
    embedQuery,
    embedDocuments: (texts) => Promise.all(texts.map(embedQuery)),
  };
}

/** A loop that searches again until it has nothing to report, so that a slow model is not measured as words. */
export function patientLoop(Loop, options) {
  let failure;
  const loop = new Loop({ ...options, onError: (error) => (failure = error) });
  const search = loop.search.bind(loop);
  loop.search = async (query) => {
    for (let tries = 0; tries < 300; tries++) {
      failure = undefined;
      const results = await search(query);
      if (!failure) return results;
      await sleep(1_000);
    }
    throw failure;
  };
  return loop;
}
