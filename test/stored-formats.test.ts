// The files in fixtures/ were written by the release that brought in each format. Every later release
// must pass these tests on them, so never write them again: add a folder for a new format.
import { execFileSync } from "node:child_process";
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Command, MemorySaver } from "@langchain/langgraph";
import { agentLoopMiddleware } from "agentloop-langchain/middleware";
import { fileSpool } from "agentloop-langchain/spool";
import { createAgent, humanInTheLoopMiddleware } from "langchain";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { lookupTool } from "./support/chains.js";
import { has } from "./support/clusters.js";
import { countRows, DURABLE, dump, newDatabase, openLocal, runSql } from "./support/databases.js";
import { holdDeadlines } from "./support/deadlines.js";
import { annotation, recordingLoop, scratch } from "./support/helpers.js";
import { PATIENT, startCommand, startScript, startServer } from "./support/processes.js";
import { startProvider } from "./support/provider.js";
import { startClient } from "./support/service.js";

/** The day after the fixtures were written, since pending turns expire. */
function onTheDayAfter(day = "2026-12-22") {
  vi.useFakeTimers({ toFake: ["Date"], now: new Date(day) });
  onTestFinished(() => void vi.useRealTimers());
}

function fixtures(folder) {
  const read = (name) => readFileSync(join("test/fixtures", folder, name), "utf8");

  function copyOf(name) {
    const copy = join(scratch(), name);
    cpSync(join("test/fixtures", folder, name), copy, { recursive: true });
    return copy;
  }

  async function restore(kind) {
    if (kind === "sqlite") return copyOf("loop.db");
    const database = await newDatabase(kind);
    await runSql(database, read("postgres.sql"));
    return database;
  }

  return { read, copyOf, restore };
}

async function sentFrom(spool) {
  const fetch = vi.fn(async (_url, _init) => new Response("{}"));
  const { loop } = await startClient({
    apiKey: "ak_fixture",
    baseUrl: "http://127.0.0.1:9",
    spool: fileSpool(spool),
    fetch,
  });
  await loop.flush();
  return fetch.mock.calls.map(([, { body }]) => JSON.parse(body));
}

const QUESTION = "Qual é o limite do Pix à noite?";

describe("format 1", () => {
  const { read, copyOf, restore } = fixtures("format-1");

  test.each(DURABLE)(
    "a %s database opens whole, and its turns, memories and history can be worked on",
    async (kind) => {
      onTheDayAfter();
      const loop = openLocal(await restore(kind));
      expect(await loop.listMemories()).toMatchObject([
        {
          question: QUESTION,
          fact: "R$ 1.000 😀",
          agent_response: "R$ 5.000",
          rating: "incorrect",
          root_cause: "context",
          reviewer: "support",
          user_id: "u_42",
          tags: ["pix"],
          metadata: { ticket: 7 },
        },
      ]);
      expect(await loop.pendingTurns({ signal: "thumbs_down", tag: "fees", text: "none" })).toMatchObject([
        {
          question: "What is the fee?",
          agent_response: "None.",
          count: 2,
          session_id: "s1",
          metadata: { model: "m" },
        },
      ]);
      const history = await loop.history();
      expect(history.map(({ action }) => action)).toEqual(["deleted", "annotated", "edited", "corrected"]);

      await loop.undo(history[0].change_id);
      expect(await loop.search("when do you open")).toMatchObject([{ fact: "At 9." }]);
      expect(await loop.logTurn("what is the fee", "None.")).toMatchObject({ was_duplicate: true });
      expect(
        await loop.annotate(annotation(QUESTION, "New.", { user_id: "u_42", tags: ["pix"] })),
      ).toMatchObject({ status: "updated_existing" });
    },
  );

  test.each(DURABLE)(
    "a migration of %s that is killed half-way leaves format 1 whole, and the next one ends",
    async (kind) => {
      const database = await restore(kind);
      await runSql(
        database,
        `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1500)
       INSERT INTO agentloop_turns SELECT id || i, question_key || i, strength, repeats, updated_at, labels, words,
         replace(replace(data, id, id || i), 'the fee', 'fee ' || i) FROM n, agentloop_turns WHERE question_key IS NOT NULL`,
      );
      const { ended } = startScript(
        `import { LocalAgentLoop } from "agentloop-langchain/local";
       const { parse } = JSON;
       let turns = 0;
       JSON.parse = (text) => (text.includes("turn_id") && ++turns > 1200 ? process.kill(process.pid, "SIGKILL") : parse(text));
       await new LocalAgentLoop({ database: process.env.DATABASE }).listMemories();`,
        { DATABASE: database },
      );
      expect(await ended).toMatchObject({ code: null, stderr: "" });
      await expect(countRows(database, "askings")).rejects.toThrow(/agentloop_askings/);

      onTheDayAfter();
      const loop = openLocal(database);
      expect(await loop.pendingTurns({ signal: "thumbs_down" })).toHaveLength(1_501);
      expect([await countRows(database, "askings"), await loop.listMemories()]).toMatchObject([
        1_501,
        [{ user_id: "u_42" }],
      ]);
    },
  );

  test.each(DURABLE)(
    "a user is erased from %s, although it never noted whose words a memory holds",
    async (kind) => {
      onTheDayAfter();
      const database = await restore(kind);
      const loop = openLocal(database);
      await loop.updateMemory((await loop.listMemories())[0].id, { user_id: null });
      expect(await loop.eraseUser("u_42")).toMatchObject({ turns: 1, shared_memories: 1 });
      expect(await loop.listMemories()).toMatchObject([{ fact: "R$ 1.000 😀" }]);
      expect(await dump(database)).not.toMatch(/u_42|limite do Pix|5\.000/);
    },
  );

  test.each(DURABLE)("its vectors in %s are used, and not made again", async (kind) => {
    holdDeadlines();
    const embeddings = { model: "fixture", embedQuery: async () => [3, 4], embedDocuments: vi.fn() };
    expect(await openLocal(await restore(kind), { embeddings }).search("anything")).toMatchObject([
      { score: 1 },
    ]);
    expect(embeddings.embedDocuments).not.toHaveBeenCalled();
  });

  test.each(["export.csv", "export.jsonl"])("%s is imported whole", async (name) => {
    const database = await newDatabase("sqlite");
    const { ended } = startCommand(["import", copyOf(name), "--database", database]);
    expect(await ended).toMatchObject({ code: 0 });
    expect(await openLocal(database).listMemories()).toMatchObject(
      JSON.parse(read("exported-memories.json")),
    );
  });

  test("an interrupted agent resumes from its checkpoint, in its scope, and logs the whole turn", async () => {
    const saved = JSON.parse(read("checkpoint.json"), (_, value) =>
      value?.utf8 === undefined ? value : new TextEncoder().encode(value.utf8),
    );
    const loop = recordingLoop(["Orders ship on Fridays."]);
    const agent = createAgent({
      model: (await startProvider("openai", [{ id: "reply_2", text: "Shipped." }])).model,
      tools: [lookupTool()],
      checkpointer: Object.assign(new MemorySaver(), saved),
      middleware: [
        humanInTheLoopMiddleware({ interruptOn: { lookup: true } }),
        agentLoopMiddleware({ loop }),
      ],
    });
    await agent.invoke(new Command({ resume: { decisions: [{ type: "approve" }] } }), {
      configurable: { thread_id: "thread-1" },
    });
    expect(loop.searches).toMatchObject([{ query: "Where is order 7?", user_id: "u_42" }]);
    expect(loop.turns).toMatchObject([
      {
        question: "Where is order 7?",
        answer: "Shipped.",
        user_id: "u_42",
        tags: ["orders"],
        metadata: { tools: ["lookup"], memory_ids: ["mem_before", "m0"], token_usage: { total_tokens: 36 } },
      },
    ]);
  });

  test("a spooled turn goes out whole", async () => {
    expect(await sentFrom(copyOf("spool"))).toEqual([
      {
        question: "Qual é a taxa?",
        agent_response: "5 € 😀",
        user_id: "u_42",
        session_id: "s1",
        signals: { thumbs_down: true },
        tags: ["fees"],
        metadata: { model: "m" },
      },
    ]);
  });
});

describe("format 2", () => {
  const { read, copyOf, restore } = fixtures("format-2");
  const WORDING = "Quanto posso transferir de madrugada?";
  const MARKED = "Qual é o limite do cartão à noite?";
  const MEMORIES = [
    {
      question: "How much does it cost?",
      follows: ["Do you have gift wrapping?"],
      fact: "Wrapping is 3 euros.",
    },
    {
      question: QUESTION,
      fact: "R$ 1.000 😀",
      applies_to: "Limite noturno do Pix",
      wordings: [WORDING],
      expires_at: "2126-01-01T00:00:00.000Z",
      tags: ["pix"],
      reviewer: "support",
      uses: 2,
      complaints: 1,
    },
  ];

  test.each(DURABLE)("a %s database opens whole, and what review taught still holds", async (kind) => {
    onTheDayAfter();
    const loop = openLocal(await restore(kind));
    expect(await loop.listMemories()).toMatchObject(MEMORIES);
    expect(await loop.pendingTurns({ signal: "thumbs_down", tag: "fees" })).toMatchObject([
      {
        question: "What is the fee?",
        count: 2,
        answers: [
          { agent_response: "R$ 1.000", user_id: "u_2", session_id: "s2" },
          { agent_response: "None.", user_id: "u_1", session_id: "s1" },
        ],
      },
    ]);
    await loop.logTurn("When do you open?", "At 9.");
    expect(await loop.pendingTurns({ text: "open" })).toEqual([]);

    const history = await loop.history();
    expect(history.map(({ action }) => action).join()).toBe(
      "approved,corrected,edited,unrelated,attached,corrected",
    );
    expect([await loop.search(WORDING), await loop.search(MARKED)]).toMatchObject([[{ score: 1 }], []]);
    await loop.undo(history[3].change_id);
    expect(await loop.search(MARKED)).toMatchObject([{ fact: "R$ 1.000 😀" }]);
  });

  test.each(DURABLE)("%s still knows whose words a memory and a mark hold", async (kind) => {
    onTheDayAfter();
    const database = await restore(kind);
    const loop = openLocal(database);
    await loop.eraseUser("u_7");
    await loop.eraseUser("u_8");
    expect(await loop.listMemories()).toMatchObject([{}, { question: QUESTION, wordings: [] }]);
    expect(await dump(database)).not.toMatch(/u_7|u_8|madrugada|limite do cart/);
  });

  test.each(DURABLE)("a server on %s knows its keys, and each memory's last check", async (kind) => {
    const { call } = await startServer({ database: await restore(kind), env: PATIENT });
    const asApp = { headers: { Authorization: `Bearer ${JSON.parse(read("app-keys.json"))[kind]}` } };
    const search = await call("/v1/memories/search", { query: QUESTION }, asApp);
    expect([search.status, (await call("/review/turns", undefined, asApp)).status]).toEqual([200, 403]);
    expect(await (await call("/review/memories?outcomes=held")).json()).toMatchObject({ total: 2 });
  });

  test.each(DURABLE)("its vectors in %s are used, and not made again", async (kind) => {
    holdDeadlines();
    const embedQuery = async (text) => [..."aeioustnrl"].map((letter) => text.split(letter).length - 1);
    const embeddings = { model: "fixture", embedQuery, embedDocuments: vi.fn() };
    const loop = openLocal(await restore(kind), { embeddings, minScore: 0.5 });
    // An anagram has the wording's vector and none of its words.
    const [best] = await loop.search([...WORDING].reverse().join(""));
    expect(best).toMatchObject({ fact: "R$ 1.000 😀", score: expect.closeTo(1) });
    expect(embeddings.embedDocuments).not.toHaveBeenCalled();
  });

  test.each(["export.csv", "export.jsonl"])("%s is imported whole", async (name) => {
    const database = await newDatabase("sqlite");
    const { ended } = startCommand(["import", copyOf(name), "--database", database]);
    expect(await ended).toMatchObject({ code: 0 });
    const loop = openLocal(database);
    expect(await loop.listMemories()).toMatchObject(MEMORIES);
    await loop.eraseUser("u_7");
    expect(await loop.listMemories()).toMatchObject([{}, { wordings: [] }]);
  });
});

// Written by the build of df2c738. The .json files hold its keys, and what its own methods then returned.
describe("format 2 as released", () => {
  const { read, copyOf, restore } = fixtures("format-2-release");
  const heldBy = (kind) => JSON.parse(read(`${kind}.json`));
  const facts = async (found) => (await found).map(({ fact }) => fact);
  const REFUND = "Refunds take 7 working days.";

  async function open(kind, options = {}) {
    onTheDayAfter("2026-12-25");
    const database = await restore(kind);
    return { database, loop: openLocal(database, { privateMemories: true, ...options }) };
  }

  describe.each(DURABLE)("on %s", (kind) => {
    const { keys, memories, turns, history } = heldBy(kind);

    test("every memory, turn and change is as the release gave it", async () => {
      const { loop } = await open(kind);
      expect(await loop.listMemories()).toMatchObject(memories);
      expect(await loop.pendingTurns()).toMatchObject(turns);
      expect(await loop.history()).toMatchObject(history);
    });

    test("wordings, marks, owners and expiry still decide a search", async () => {
      const { loop } = await open(kind);
      expect(await facts(loop.search("When do I get my money back?"))).toEqual([REFUND]);
      expect(await facts(loop.search("What is my limit?", { user_id: "ana" }))).toHaveLength(1);
      for (const query of ["How long does a delivery take?", "What is my limit?", "Is there a sale?"])
        expect(await facts(loop.search(query, { user_id: "bo" }))).toEqual([]);
    });

    test("its stored keys still match: a memory is replaced, a turn merges, and a filter finds", async () => {
      const { loop } = await open(kind);
      for (const { question, tags, user_id } of memories.filter(({ follows }) => !follows))
        expect(await loop.annotate(annotation(question, "New.", { tags, user_id }))).toMatchObject({
          status: "updated_existing",
        });
      for (const { turn_id, question, tags, user_id, metadata } of turns)
        expect(await loop.logTurn(question, "Again.", { tags, user_id, metadata })).toMatchObject({
          turn_id,
        });
      expect(await loop.logTurn("When do you open?", "At 9.")).toMatchObject({ status: "approved" });
      expect(await loop.pendingTurns({ tag: "café", text: "OÙ josé" })).toHaveLength(1);
    });

    test("every change can be undone", async () => {
      const { loop } = await open(kind);
      for (const { change_id } of history) await loop.undo(change_id);
      expect([await loop.listMemories(), (await loop.pendingTurns()).length]).toEqual([[], turns.length + 6]);
    });

    test("its users can be erased", async () => {
      const { loop, database } = await open(kind);
      for (const user of ["ana", "bo", "cy", "josé"]) await loop.eraseUser(user);
      expect(await dump(database)).not.toMatch(/9,000|money back|a delivery|Ici\./);
    });

    test("its vectors are used, and not made again", async () => {
      holdDeadlines();
      const embedQuery = async (text) => [..."aeioustnrl"].map((letter) => text.split(letter).length - 0.99);
      const embeddings = { model: "fixture", embedQuery, embedDocuments: vi.fn() };
      const { loop } = await open(kind, { embeddings, minScore: 0.5 });
      const [best] = await loop.search([..."When do I get my money back?"].reverse().join(""));
      expect(best).toMatchObject({ fact: REFUND, score: expect.closeTo(1) });
      expect(embeddings.embedDocuments).not.toHaveBeenCalled();
    });

    test("its keys keep their rights", async () => {
      const { call } = await startServer({ database: await restore(kind), env: PATIENT });
      const statusFor = async (key) =>
        (await call("/review/turns", undefined, { headers: { Authorization: `Bearer ${key}` } })).status;
      expect(await Promise.all([keys.app, keys.reviewer, keys.main].map(statusFor))).toEqual([403, 200, 200]);
    });
  });

  test.each(["export.csv", "export.jsonl"])("%s is imported whole", async (name) => {
    const database = await newDatabase("sqlite");
    expect(await startCommand(["import", copyOf(name), "--database", database]).ended).toMatchObject({
      code: 0,
    });
    expect(await openLocal(database).listMemories()).toMatchObject(heldBy("sqlite").memories);
  });

  test("its spooled turns go out whole", async () => {
    expect(await sentFrom(copyOf("spool"))).toEqual([
      {
        question: "Is a refund free?",
        agent_response: "Sí 😀",
        user_id: "ana",
        session_id: "s1",
        signals: { thumbs_down: true },
        tags: ["billing"],
        metadata: { follows: ["Do you refund?"], memory_ids: ["mem_1"] },
      },
      { question: "When do you open?", agent_response: "At 9." },
    ]);
  });
});

// The .json files hold what the build that wrote them then returned.
describe("format 3", () => {
  const { read, copyOf, restore } = fixtures("format-3");
  const heldBy = (kind) => JSON.parse(read(`${kind}.json`));

  test.each(DURABLE)("a %s database opens whole, and its answers can be voted on by id", async (kind) => {
    onTheDayAfter("2026-12-25");
    const loop = openLocal(await restore(kind));
    expect({
      memories: await loop.listMemories(),
      turns: await loop.pendingTurns(),
      history: await loop.history(),
    }).toMatchObject(heldBy(kind));
    expect([
      await loop.search("When do I get my money back?"),
      await loop.search("How long does a delivery take?"),
    ]).toMatchObject([[{ fact: "Refunds take 7 working days." }], []]);

    await loop.feedback("answer-1", { vote: "down", comment: "Still wrong." });
    expect(await loop.pendingTurns()).toMatchObject([
      {
        count: 2,
        comments: [{ text: "Still wrong." }, { text: "É errado 😀" }],
        metadata: { documents: [{ source: "fees.md" }], tool_calls: [{ name: "lookup" }] },
      },
    ]);
  });

  test.runIf(has("sqlite3"))("a new database gets the same tables as this one", async () => {
    const schemaOf = (file) => execFileSync("sqlite3", [file, ".schema"], { encoding: "utf8" });
    const database = await newDatabase("sqlite");
    const stored = copyOf("loop.db");
    for (const file of [database, stored]) await openLocal(file).listMemories();
    expect(schemaOf(database)).toEqual(schemaOf(stored));
  });

  test.each(["export.csv", "export.jsonl"])("%s is imported whole", async (name) => {
    const database = await newDatabase("sqlite");
    expect(await startCommand(["import", copyOf(name), "--database", database]).ended).toMatchObject({
      code: 0,
    });
    expect(await openLocal(database).listMemories()).toMatchObject(heldBy("sqlite").memories);
  });
});
