import { readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { checkCommand } from "../../src/command/check/command.js";
import { loadApp } from "../../src/command/check/load-app.js";
import { withEngine } from "../../src/command/command.js";
import { openLocal } from "../support/databases.js";
import { annotation, range, scratch } from "../support/helpers.js";
import { PATIENT, startCommand } from "../support/processes.js";
import { REFUND } from "./app.js";

const built = (name) => JSON.stringify(pathToFileURL(resolve("dist", name)));

function write(name, text) {
  const file = join(scratch(), name);
  writeFileSync(file, text);
  return file;
}

const check = (...args) => startCommand(["check", ...args], PATIENT).ended;

test("it sees into the application's own copy, reports failures first, and keeps the outcomes", async () => {
  const folder = scratch();
  const [database, json, junit] = ["loop.db", "out/r.json", "out/r.xml"].map((name) => join(folder, name));
  const loop = openLocal(database);
  const odd = 'Is <b>"tea"</b> & cake\nsold?\u001b[2J';
  const { memory_id } = await loop.annotate(REFUND);
  await loop.updateMemory(memory_id, { wordings: ["Where is my money?"] });
  await loop.annotate(annotation(odd, "Cake costs 4 euros. ]]>"));
  await loop.annotate(annotation("Do you open on Sundays?", "We open every day."));
  const app = write(
    "app.mjs",
    `import { injectMemories } from ${built("index.js")};
    import { LocalAgentLoop } from ${built("local.js")};
    const loop = new LocalAgentLoop({ database: ${JSON.stringify(database)} });
    setInterval(() => {}, 1000);
    export async function run(question, config) {
      const tags = question.includes("money") ? ["other"] : undefined;
      const { agentloop_memories } = await injectMemories({ question }, { loop, tags }, config);
      return /tea|money/.test(question) ? "A wrong answer." : agentloop_memories;
    }
    export const judge = ({ outputs, referenceOutputs }) => ({ score: outputs.answer.includes(referenceOutputs.answer) });`,
  );

  const { code, stdout, stderr } = await check(
    app,
    "--database",
    database,
    "--wordings",
    "--json",
    json,
    "--junit",
    junit,
  );

  expect([code, stderr]).toEqual([1, expect.stringContaining("Checked 4 of 4")]);
  expect(stdout).toMatch(
    /^ignored +question +Is <b>"tea"<\/b> & cake sold\? \[2J\n +fact +Cake.*\n +answer +A wrong.*\n +reason .*\n\nnot_found[\s\S]*\nheld[\s\S]*Failed: 2 of 4 held \(50%\), and 100% must/,
  );
  expect(JSON.parse(readFileSync(json, "utf8"))).toMatchObject({
    totals: { held: 2, ignored: 1, not_found: 1 },
    results: [{ memory_id }, { memory_id }, { question: odd }, {}],
  });
  const xml = readFileSync(junit, "utf8");
  expect(xml).toContain('tests="4" failures="2" errors="0"');
  expect(xml).toContain(
    'name="Is &lt;b&gt;&quot;tea&quot;&lt;/b&gt; &amp; cake&#10;sold?\ufffd[2J"><failure type="ignored"',
  );
  expect(xml).toContain("]]&gt;");
  const memories = await withEngine(database, ({ lookup }) => lookup.allMemories());
  expect(memories.map(({ last_check }) => last_check)).toMatchObject(
    ["not_found", "ignored", "held"].map((outcome, index) => ({
      outcome,
      version: memories[index].updated_at,
    })),
  );
});

test("JUnit has each reason as text, a name of its own for each case, and times", async () => {
  const sheet = write(
    "faq.csv",
    "question,correction,user_id,tags\nLimit?,5 euros,ana,\nLimit?,9 euros,bob,\nLimit?,1 euro,,a\nLimit?,1 euro,,b",
  );
  const app = write("app.mjs", "export const run = () => '5 euros, or 1 euro';");
  const junit = join(scratch(), "report.xml");
  const { stdout } = await check(app, "--from", sheet, "--junit", junit);
  const xml = readFileSync(junit, "utf8");
  expect(
    [...xml.matchAll(/<testcase time="[\d.]+" classname="\w+" name="([^"]*)"/g)].map(([, name]) => name),
  ).toEqual(["Limit? (as ana)", "Limit? (as bob)", "Limit?", "Limit? (2)"]);
  expect(xml).toMatch(/<testsuite [^>]*time="[\d.]+"/);
  expect(xml).toMatch(/>error: The answer has another number: 5, where the fact has 9\./);
  expect(stdout).toMatch(/^unsure +3 .*export const judge = /m);
});

test("a sheet passes at exactly --min-pass, with a short table after all of the application's output", async () => {
  const rows = range(1000).map((index) => `Question ${index},It is ${index}.`);
  const sheet = write("faq.csv", ["question,correction", ...rows].join("\n"));
  const app = write(
    "app.cjs",
    `Object.assign(module.exports, { async run(question) {
      await new Promise(setImmediate);
      console.log("-".repeat(1000));
      if (question === "Question 7") Promise.reject(new Error("Stray."));
      return question === "Question 500" ? "It is 5." : question.replace("Question", "It is");
    } });`,
  );
  const { code, stdout, stderr } = await check(app, "--from", sheet, "--min-pass", "99.9%");
  expect([code, stderr]).toEqual([0, expect.stringContaining("Stray.")]);
  expect(stdout.slice(1001 * 1000)).toMatch(
    /^error +question +Question 500[\s\S]*and 980 more[\s\S]*Passed: 999 of 1000/,
  );
});

test.each([
  ["nothing is left to check", "export const run = () => 'F';", ["--tag", "none"], /Nothing was checked/],
  ["the application exits by itself", "export const run = () => process.exit(0);", [], /ended the process/],
  [
    "the application crashes",
    "export const run = () => new Promise(() => setImmediate(() => { throw new Error('Crash.'); }));",
    [],
    /Crash/,
  ],
])("it exits with 2 when %s", async (_, code, flags, message) => {
  const sheet = write("faq.csv", "question,correction\nQ,F");
  expect(await check(write("app.mjs", code), "--from", sheet, "--min-pass", "0", ...flags)).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(message),
  });
});

test.each([
  ["export const ask = () => '';", /must export a function `run/],
  ["export const run = () => ''; export const judge = 'gpt-4o';", /`judge` that .* must be a chat model/],
  ["throw new Error('No key.');", /could not be loaded: Error: No key/],
])("a faulty module is named: %s", async (code, message) => {
  await expect(loadApp(write("app.mjs", code))).rejects.toThrow(message);
});

test.each([
  ["", /one module/],
  ["app.js --from a.csv --database b.db", /not both/],
  ["app.js --encoding latin1", /go with --from/],
  ["app.js --min-pass most", /--min-pass must be a share/],
  ["app.js --min-pass 101", /--min-pass must be a share/],
  ["app.js --concurrency 0", /--concurrency must be a whole number/],
  ["app.js --from a.json --json ./a.json", /a file of their own/],
])("the command line %j is refused", (line, message) => {
  expect(() => checkCommand.read(line.split(" ").filter(Boolean))).toThrow(message);
});
