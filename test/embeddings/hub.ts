// A model hub on loopback, which serves the real model under any name.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { entriesIn, listen, scratch } from "../support/helpers.js";
import { modelFolder } from "../support/model.js";
import { startScript } from "../support/processes.js";

export const ONNX = "onnx/model_quantized.onnx";

/** `hub.answer({ file, bytes, response, request })` may take over a reply, and then returns something truthy. */
export async function startHub() {
  const hub = { asked: [] as string[], answer: undefined as any };
  const { url, server } = await listen(async ({ request, response }) => {
    hub.asked.push(request.url);
    const file = request.url.replace(/.*\/resolve\/[^/]+\//, "");
    const path = join(modelFolder, file);
    const bytes = existsSync(path) ? readFileSync(path) : undefined;
    if (await hub.answer?.({ file, bytes, request, response })) return;
    response.writeHead(bytes ? 200 : 404, { "Content-Length": bytes?.length ?? 0 }).end(bytes);
  });
  const cache = scratch();
  const env = { HF_ENDPOINT: url, XDG_CACHE_HOME: cache, HF_HUB_DOWNLOAD_TIMEOUT: "3600" };
  const cached = () => entriesIn(cache).flatMap(({ path, isFile }) => (isFile ? [path] : []));
  return Object.assign(hub, { url, server, env, cache, cached });
}

/** Sends half of the file, and leaves the rest to the caller. */
export const sendHalf = ({ bytes, response }) =>
  new Promise((sent) =>
    response
      .writeHead(200, { "Content-Length": bytes.length })
      .write(bytes.subarray(0, bytes.length / 2), () => sent(true)),
  );

/** A user's script. `ask()` prints the length of a vector, or why there is none. */
export const startUser = (env, { options = "", code = "await ask();", flags = [] as string[] } = {}) =>
  startScript(
    `import { LocalEmbeddings } from "agentloop-langchain/embeddings";
    const embeddings = new LocalEmbeddings(${options});
    const ask = () => embeddings.embedQuery("Hello").then(({ length }) => \`\${length}\`, (error) => error.message).then(console.log);
    ${code}`,
    env,
    flags,
  );
