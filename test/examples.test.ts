import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import { openLocal } from "./support/databases.js";
import { PATIENT, startNode, startServer } from "./support/processes.js";
import { startProvider } from "./support/provider.js";

/** Compiled here and run on the built package, since tsx would treble the time of each. */
function run(name, args: string[] = [], env = {}) {
  const file = `examples/${name}.ts`;
  const [{ text }] = buildSync({
    entryPoints: [file],
    bundle: true,
    packages: "external",
    format: "esm",
    target: "node20",
    write: false,
  }).outputFiles;
  return startNode(["--input-type=module", "--eval", text, file, ...args], { ...PATIENT, ...env }).ended;
}

test("the demo closes the loop on a labelled stand-in", async () => {
  // As `npm run demo` runs it.
  const { ended } = startNode(["--import", "tsx", "examples/demo.ts"]);
  expect((await ended).stdout).toMatch(
    /stand-in[\s\S]*\(none yet\)[\s\S]*Review queue:[\s\S]*Correction:[\s\S]*Injected facts: - Between[\s\S]*Answer: +Between 8 pm/,
  );
});

test("the demo takes the user's question and correction, and a real model when its key is set", async () => {
  const { url } = await startProvider("openai", ({ systemText }) =>
    systemText.includes("Dogs are welcome.") ? "Yes." : "No.",
  );
  const { stdout } = await run("demo", ["May I bring my dog?", "Dogs are welcome."], {
    OPENAI_API_KEY: "none",
    OPENAI_BASE_URL: url,
  });
  expect(stdout).toMatch(/OpenAI[\s\S]*Answer: +No\.[\s\S]*Answer: +Yes\./);
  expect(await run("demo", ["Only a question"])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("Usage"),
  });
});

test.each(["imperative", "streaming", "agent", "graph"])(
  "the %s example answers with the correction and logs its turn",
  async (name) => {
    expect(await run(name)).toMatchObject({
      code: 0,
      stderr: "",
      stdout: expect.stringMatching(/10 business days[\s\S]*(to review: 1|pending)/),
    });
  },
);

test("the chat example keeps its correction through a follow-up", async () => {
  expect((await run("chat")).stdout).toMatch(
    /Are you sure\?\nAgent: A refund takes 10 business days[\s\S]*follows: How long/,
  );
});

test("the unit-test example passes", async () => {
  expect(await run("unit-test")).toMatchObject({ code: 0, stdout: expect.stringContaining("pass 1") });
});

test("the hosted example delivers its turn", async () => {
  const { url, key, database } = await startServer({ env: PATIENT });
  await run("hosted", [], { AGENTLOOP_BASE_URL: url, AGENTLOOP_API_KEY: key });
  expect(await openLocal(database).pendingTurns()).toMatchObject([{ user_id: "u_42" }]);
});
