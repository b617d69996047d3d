import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import { openLocal } from "./support/databases.js";
import { scratch } from "./support/helpers.js";
import { describeWithModel } from "./support/model.js";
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

/** What the demo prints under a heading. */
const sectionOf = (stdout, heading) => stdout.split("\n== ").find((text) => text.startsWith(heading));
const REWORDED = "The question comes again";

describeWithModel("the demo", () => {
  test("corrects one answer, and then answers a question that shares no word with it", async () => {
    // As `npm run demo` runs it.
    const { stdout } = await startNode(["--import", "tsx", "examples/demo.ts"]).ended;
    expect(stdout).toMatch(/^Search: by meaning[\s\S]*stand-in[\s\S]*\(none yet\)[\s\S]*Review queue:/);
    const [corrected, reworded] = [sectionOf(stdout, "A wrong answer"), sectionOf(stdout, REWORDED)];
    expect(reworded).toMatch(
      /^.*\nQuestion:.*\nInjected facts: - .*\n.*\nAnswer: +A refund takes 10 business days/,
    );
    const wordsOf = (text) =>
      [...text.matchAll(/^(?:Question|Correction):(.*)/gm)].flatMap(([, line]) =>
        line.toLowerCase().match(/\w+/g),
      );
    expect(wordsOf(reworded).filter((word) => wordsOf(corrected).includes(word))).toEqual([]);
  });
});

test("offline, the demo says so and goes on by words", async () => {
  const { code, stdout } = await run("demo", [], { XDG_CACHE_HOME: scratch() });
  expect([code, stdout]).toEqual([
    0,
    expect.stringMatching(/^Search: by words alone.*\n.*out of reach[\s\S]*Check passed/),
  ]);
  expect(sectionOf(stdout, REWORDED)).toMatch(
    /\(none yet\)[\s\S]*Attached:[\s\S]*Answer: +A refund takes 10/,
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

test.each(["imperative", "streaming", "agent", "graph", "retrieval", "react-agent"])(
  "the %s example answers with the correction and logs its turn",
  async (name) => {
    expect(await run(name)).toMatchObject({
      code: 0,
      stderr: "",
      stdout: expect.stringMatching(/10 business days.*\nTurns to review: 1\n/),
    });
  },
);

/** Runs a recipe on the real ChatOpenAI, and gives the one turn that it prints. */
async function runRecipe(name, replies) {
  const { url, requests } = await startProvider("openai", replies);
  const { stdout, stderr } = await run(name, [], { OPENAI_API_KEY: "none", OPENAI_BASE_URL: url });
  expect([stderr, stdout]).toEqual(["", expect.stringContaining("Turns to review: 1\n")]);
  expect(requests.at(-1).systemText).toContain("10 business days");
  return JSON.parse(stdout.slice(stdout.indexOf("{")));
}

test("the retrieval recipe logs the user's words and the answer, not the rewrite", async () => {
  expect(await runRecipe("retrieval", ["How long does a refund take?", "Ten days."])).toEqual({
    question: "How long does it take?",
    agent_response: "Ten days.",
    memory_ids: [expect.any(String)],
    documents: [{ source: "help/refund", excerpt: "Refunds are instant." }],
  });
});

test("the createReactAgent recipe logs one turn across a tool call", async () => {
  const replies = [{ tool: "search_help", args: { query: "refund" } }, "Ten days."];
  expect(await runRecipe("react-agent", replies)).toMatchObject({
    question: "When will my refund arrive?",
    agent_response: "Ten days.",
    memory_ids: [expect.any(String)],
    tool_calls: [{ name: "search_help", arguments: '{"query":"refund"}', result: "Refunds are instant." }],
  });
});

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
