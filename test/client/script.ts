import { PATIENCE_MS } from "../support/deadlines.js";
import { startScript } from "../support/processes.js";
import { KEY, startService } from "../support/service.js";

const START = `
  import { AgentLoop, AgentLoopCallbackHandler } from "agentloop-langchain";
  const patient = { timeoutMs: ${PATIENCE_MS} };
`;

/** Runs `code` to its end in a process of its own, against a service with this `behaviour`. */
export async function run(code, behaviour = {}) {
  const service = Object.assign(await startService(), behaviour);
  const { ended } = startScript(START + code, { AGENTLOOP_API_KEY: KEY, AGENTLOOP_BASE_URL: service.url });
  return { service, ...(await ended) };
}
