// The manual's files and commands, taken from its pages and used as a new user would.
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { openLocal } from "./support/databases.js";
import { scratch } from "./support/helpers.js";
import { describeWithModel } from "./support/model.js";
import { pages } from "./support/pages.js";
import { PATIENT, pointedAt, startCommand, startNode, startServer } from "./support/processes.js";
import { startProvider } from "./support/provider.js";

const read = (page) => readFileSync(page, "utf8");
const blockIn = (page, language) => read(page).split(`\`\`\`${language}\n`)[1].split("```")[0];

const CHAIN = blockIn("README.md", "ts");
const SHEET = blockIn("docs/import-export.md", "csv");

/** The model repeats the last fact in its prompt. */
async function startProject(args: string[] = []) {
  const folder = scratch();
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(resolve(), join(folder, "node_modules/agentloop-langchain"));
  symlinkSync(resolve("node_modules/@langchain"), join(folder, "node_modules/@langchain"));
  const files = {
    "package.json": '{ "type": "module" }',
    "chain.js": CHAIN,
    "app.js": [...CHAIN.trim().split("\n").slice(0, -2), blockIn("docs/checking.md", "js")].join("\n"),
    "faq.csv": SHEET,
    "corrections.csv": SHEET,
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  const server = await startServer({ database: join(folder, "loop.db"), args, env: PATIENT });
  const provider = await startProvider(
    "openai",
    ({ systemText }) => /^(?:- | +Answer: )(?!Question:)(.*)/m.exec(systemText)?.[1] ?? "At once.",
  );
  const env = { ...PATIENT, ...pointedAt(server, provider) };
  return { folder, server, env };
}

describeWithModel("starting without an account", () => {
  test("leads to a correction that is found in other words", async () => {
    const { folder, server, env } = await startProject(["--embeddings", "local"]);
    const ask = async (...args) => (await startNode(["chain.js", ...args], env, folder).ended).stdout;
    expect(await ask()).toBe("At once.\n");
    const local = openLocal(server.database);
    const [{ turn_id, question }] = await local.pendingTurns();
    await local.correct(turn_id, { correction: "Refunds take 7 working days.", applies_to: question });
    const [, reworded] = /`node chain\.js "(.*?)"`/.exec(read("README.md")) ?? [];
    // Until the model has loaded, a search goes by words.
    await expect.poll(() => ask(reworded), { timeout: 240_000 }).toBe("Refunds take 7 working days.\n");
  });
});

test("the manual's commands succeed on its own files", async () => {
  const { folder, env } = await startProject();
  const commands = pages
    .flatMap((page) => [...read(page).matchAll(/^npx agentloop-langchain ([^#\n]*)/gm)])
    .map(([, line]) => line.trim())
    // The server is running, and other headings need another sheet.
    .filter((line) => !/^serve|--columns/.test(line))
    .toSorted((first, second) => Number(second.startsWith("import")) - Number(first.startsWith("import")));
  expect(new Set(commands.map((line) => line.split(" ")[0]))).toEqual(
    new Set(["import", "export", "check", "keys", "erase-user"]),
  );
  for (const line of commands)
    expect(await startCommand(line.split(" "), env, folder).ended, line).toMatchObject({ code: 0 });
});

test("the manual's Next.js settings are those that the install tests build with", async () => {
  const shown = await import(`data:text/javascript,${encodeURIComponent(blockIn("docs/bundling.md", "js"))}`);
  expect((await import("./install/next-app/next.config.mjs")).default).toMatchObject(shown.default);
});
