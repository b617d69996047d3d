import { statSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { Embedder } from "../local/options.js";
import { messageOf } from "../support/agent-loop-error.js";

/** What `--embeddings` names: the model that comes with the package, or a module of the user's. */
export async function loadEmbeddings(name: string): Promise<Embedder> {
  const isOurs = name === "local" && !statSync(name, { throwIfNoEntry: false })?.isFile();
  const embedder = isOurs
    ? new (await import("agentloop-langchain/embeddings")).LocalEmbeddings()
    : await loadModule(name);
  // This starts a download. A search's warning leaves the cause out, since it may quote a user; this one cannot.
  (async () => embedder.embedQuery("A test."))().catch((error) =>
    console.warn(`--embeddings failed, so searches are lexical until they work: ${messageOf(error)}`),
  );
  return embedder;
}

async function loadModule(file: string): Promise<Embedder> {
  const module = await import(pathToFileURL(resolve(file)).href).catch((error) => {
    throw new Error(`--embeddings: ${file} could not be loaded. ${messageOf(error)}`);
  });
  const found = [module.default, module.embeddings, module.default?.default].find(
    (value) => value?.embedQuery,
  );
  if (found) return found;
  throw new Error(`--embeddings: ${file} must export one, such as: export default new OpenAIEmbeddings();`);
}
