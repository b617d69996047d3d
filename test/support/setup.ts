import { devNull } from "node:os";
import fc from "fast-check";

const SERVICES =
  /^(AGENTLOOP|ANTHROPIC|AWS|AZURE|BEDROCK|GEMINI|GOOGLE|GROQ|LANGCHAIN|LANGFUSE|LANGGRAPH|LANGSMITH|MISTRAL|OLLAMA|OPENAI)_/i;
const KEYS_AND_PROXIES = /_API_KEY$|^(all|https?|no)_proxy$/i;
/** fetch refuses this port without connecting. */
const NOWHERE = "http://127.0.0.1:9";

for (const name of Object.keys(process.env)) {
  if (SERVICES.test(name) || KEYS_AND_PROXIES.test(name)) delete process.env[name];
}

// A client whose URL was forgotten must not reach the real host. Mistral's and Gemini's classes read no
// such variable, so their tests have to pass a URL.
for (const name of ["AGENTLOOP", "ANTHROPIC", "GROQ", "OLLAMA", "OPENAI"])
  process.env[`${name}_BASE_URL`] = NOWHERE;

// The model was fetched before the tests began. A test of downloading names a hub of its own.
process.env.HF_ENDPOINT = NOWHERE;
delete process.env.HF_HUB_OFFLINE;

// Without a key in the environment, the AWS client would look for one at home and on the network.
Object.assign(process.env, {
  AWS_ENDPOINT_URL: NOWHERE,
  AWS_CONFIG_FILE: devNull,
  AWS_SHARED_CREDENTIALS_FILE: devNull,
  AWS_EC2_METADATA_DISABLED: "true",
});

fc.configureGlobal({ seed: 20_260_401 });
