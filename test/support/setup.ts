import fc from "fast-check";

for (const name of Object.keys(process.env)) {
  if (/^(AGENTLOOP|OPENAI|ANTHROPIC|LANGSMITH|LANGCHAIN)_|^(https?|no)_proxy$/i.test(name))
    delete process.env[name];
}
// A client whose URL was forgotten must not reach the real host. fetch refuses port 9 without connecting.
for (const name of ["AGENTLOOP", "OPENAI", "ANTHROPIC"])
  process.env[`${name}_BASE_URL`] = "http://127.0.0.1:9";

fc.configureGlobal({ seed: 20_260_401 });
