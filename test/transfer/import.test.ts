import { cpSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { DURABLE, newDatabase, openLocal, runSql } from "../support/databases.js";
import { annotation, scratch } from "../support/helpers.js";
import { KEY, startService } from "../support/service.js";
import { fileWith, importText, run, runHere } from "./command.js";

const FULL = {
  user_id: "ana",
  tags: ["pix"],
  reviewer: "support",
  root_cause: "tool",
  metadata: { ticket: 7 },
};
const filler = (count) => Array.from({ length: count }, (_, index) => `,Filler ${index},x\n`).join("");

async function withMemory(kind = "sqlite") {
  const database = await newDatabase(kind);
  const loop = openLocal(database);
  const { memory_id: id } = await loop.annotate(annotation("my limit?", "Old.", FULL));
  await loop.updateMemory(id, { wordings: ["how much"], expires_at: "2099-01-01" });
  const memory = async () => (await loop.listMemories()).find((other) => other.id === id);
  return { database, loop, id, memory };
}

describe("applies_to", () => {
  test("is a sheet's question, unless the sheet has its own", async () => {
    const database = await newDatabase("sqlite");
    const sheet = "question,answer,applies_to\nWith food?,Yes.,\nhrs,Nine.,When do you open?\n";
    await importText(sheet, database);
    expect(await openLocal(database).listMemories()).toMatchObject([
      { applies_to: "When do you open?" },
      { applies_to: "With food?" },
    ]);
    expect((await importText(sheet, database)).stdout).toBe("0 added, 0 updated, 2 unchanged.\n");
  });

  test("is not made of a stored question that a row repeats, but of one that it rewrites", async () => {
    const { database, id, memory } = await withMemory();
    await importText("question,answer,user,tags\nMy limit,New.,ana,pix\n", database);
    expect(await memory()).toMatchObject({ fact: "New." });
    expect(await memory()).not.toHaveProperty("applies_to");
    await importText(`id,question,correction\n${id},What is the Pix limit?,New.\n`, database);
    expect(await memory()).toMatchObject({ applies_to: "What is the Pix limit?" });
  });
});

describe("a re-import", () => {
  test("changes only the columns that it has, and can be undone", async () => {
    const { database, loop, id, memory } = await withMemory();
    const before = await memory();
    await importText(`id,question,correction\n${id},my limit?,New.\n`, database);
    expect(await memory()).toEqual({ ...before, fact: "New.", updated_at: expect.any(String) });
    await loop.undo((await loop.history())[0].change_id);
    expect(await memory()).toEqual(before);
  });

  test.each([
    (id) => `id,question,correction,tags,expires_at,agent_response\n${id},my limit?,Old.,,,\n`,
    (id) => JSON.stringify({ id, q: "my limit?", a: "Old.", tags: [], expires_at: null, agent_response: "" }),
  ])("clears with an empty cell what a memory can be without: %#", async (file) => {
    const { database, id, memory } = await withMemory();
    const { expires_at: _, ...before } = (await memory()) as any;
    await importText(file(id), database);
    expect(await memory()).toEqual({ ...before, tags: [], updated_at: expect.any(String) });
  });

  test("tells two users' memories of one question apart by id, and never folds them into one", async () => {
    const { database, loop, id } = await withMemory();
    const { memory_id } = await loop.annotate(annotation("my limit?", "Other.", { user_id: "bob" }));
    const sheet = `id,question,correction\n${id},my limit?,One.\n${memory_id},my limit?,Two.\n`;
    await importText(sheet, database);
    expect(await loop.listMemories()).toMatchObject([
      { user_id: "bob", fact: "Two." },
      { user_id: "ana", fact: "One." },
    ]);
    expect((await importText(sheet, await newDatabase("sqlite"))).stderr).toMatch(
      /^Line 3: line 2 has the same question/,
    );
  });
});

describe.each(DURABLE)("on %s", (kind) => {
  test("an export keeps all that review taught a memory, and its askers can be erased afterwards", async () => {
    const { database, loop, id } = await withMemory(kind);
    const ask = async (question, options) => {
      await loop.logTurn(question, "Wrong.", options);
      return (await loop.pendingTurns({ text: question }))[0].turn_id;
    };
    const follows = ["Fees; or not?", "For\ncards"];
    const turn = await ask("and abroad?", { user_id: "bob", metadata: { follows } });
    const { memory_id } = await loop.correct(turn, {
      correction: "2%",
      user_id: null,
      applies_to: "=Fees abroad",
    });
    await loop.attach(await ask("secret | trip; Rome", { user_id: "eva" }), memory_id);
    await ask("used", { signals: { thumbs_down: true }, metadata: { memory_ids: [id, memory_id] } });
    const memories = await loop.listMemories();
    expect(memories[0]).toMatchObject({ follows, uses: 1, complaints: 1, last_used_at: expect.any(String) });

    for (const name of ["all.csv", "all.jsonl"]) {
      const [file, to] = [join(scratch(), name), await newDatabase(kind)];
      await run("export", file, database);
      await run("import", file, to);
      expect((await run("import", file, to)).stdout).toBe("0 added, 0 updated, 2 unchanged.\n");
      const copy = openLocal(to);
      expect(await copy.listMemories()).toEqual(memories);

      await copy.deleteMemory(id);
      await run("import", file, to);
      expect(await copy.listMemories()).toEqual(memories);
      await copy.eraseUser("eva");
      await copy.eraseUser("bob");
      expect(JSON.stringify(await copy.listMemories())).not.toMatch(/secret|and abroad/);
    }
  });

  test("a dry run says what the import then does, and changes nothing", async () => {
    const { database, loop, id } = await withMemory(kind);
    await loop.updateMemory(id, { user_id: null, tags: [] });
    const before = await loop.listMemories();
    // The last row takes the question that the first gave up, several batches earlier.
    const sheet = `id,question,correction,reviewer\n${id},Limit?,Old.,\n${filler(1_000)},my limit?,New.\n`;
    const summary = "1001 added, 1 updated, 0 unchanged.\n";
    const { stdout } = await importText(sheet, database, "--dry-run");
    expect(stdout).toContain('Line 2 would update "my limit?": question, reviewer (cleared), applies_to\n');
    expect(stdout).toContain('Line 3 would add "Filler 0"\n');
    expect(stdout).toContain(summary);
    expect(await loop.listMemories()).toEqual(before);
    expect(await importText(sheet, database)).toEqual({
      code: 0,
      stdout: summary,
      stderr: "Checked 1000 rows\nWriting row 1000 of 1002\n",
    });
  });

  test("a collision in the last batch takes back the earlier ones, and a dry run foresees it", async () => {
    const { database, loop, id } = await withMemory(kind);
    await loop.annotate(annotation("taken", "x", FULL));
    const sheet = `id,question,correction\n${filler(450)}${id},taken,y\n`;
    for (const flags of [["--dry-run"], []]) {
      expect(await importText(sheet, database, ...flags)).toMatchObject({
        code: 1,
        stderr: expect.stringMatching(/^Line 452: Another memory/),
      });
    }
    expect(await loop.listMemories()).toHaveLength(2);
  });

  test("a dry run creates no database and no tables", async () => {
    const database = await newDatabase(kind);
    expect((await importText("q,a\nHours?,Nine\n", database, "--dry-run")).stdout).toContain("1 added");
    if (kind === "sqlite") expect(readdirSync(dirname(database))).toEqual([]);
    else await expect(runSql(database, "SELECT 1 FROM agentloop_settings")).rejects.toThrow(/does not exist/);
  });
});

test("a dry run leaves a database of format 1 as it is", async () => {
  const [original, database] = ["test/fixtures/format-1/loop.db", join(scratch(), "loop.db")];
  cpSync(original, database);
  const sheet = "question,answer,user,tags\nQual é o limite do Pix à noite?,New.,u_42,pix\n";
  expect((await importText(sheet, database, "--dry-run")).stdout).toContain("0 added, 1 updated");
  expect(readFileSync(database).equals(readFileSync(original))).toBe(true);
  expect(existsSync(`${database}-wal`) && readFileSync(`${database}-wal`).length).toBeFalsy();
});

test("--hosted sends only what the protocol has, and says what is left behind", async () => {
  const service = await startService();
  vi.stubEnv("AGENTLOOP_API_KEY", KEY);
  vi.stubEnv("AGENTLOOP_BASE_URL", service.url);
  const file = fileWith("q,a,wordings,expires_at\nHours?,Nine,When?,2099-01-01\nOffer?,Free,,2020-01-01\n");
  expect((await runHere(["import", file, "--hosted", "--dry-run"])).stdout).toContain("would send 1.");
  expect(service.requests).toEqual([]);

  const { stderr } = await runHere(["import", file, "--hosted"]);
  expect(stderr).toMatch(/Left behind.*: wordings, expires_at\n.*have expired: 1\n/);
  expect(service.requests.map(({ body }) => body)).toEqual([
    { question: "Hours?", correction: "Nine", agent_response: "(imported)", rating: "incorrect" },
  ]);
});
