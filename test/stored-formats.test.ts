// The files in fixtures/ were written by the release that brought in each format. Every later release
// must pass these tests on them, so never write them again: add a folder for a new format.
import { cpSync } from "node:fs";
import { join } from "node:path";
import { fileSpool } from "agentloop-langchain/spool";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { openLocal } from "./support/databases.js";
import { annotation, scratch } from "./support/helpers.js";
import { startClient } from "./support/service.js";

describe("format 1", () => {
  const QUESTION = "Qual é o limite do Pix à noite?";

  function copyOf(name) {
    const copy = join(scratch(), name);
    cpSync(join("test/fixtures/format-1", name), copy, { recursive: true });
    return copy;
  }

  test("a database opens whole, and its turns, memories and history can be worked on", async () => {
    // The day after it was written, since pending turns expire.
    vi.useFakeTimers({ toFake: ["Date"], now: new Date("2026-12-22") });
    onTestFinished(() => void vi.useRealTimers());
    const loop = openLocal(copyOf("loop.db"));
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
  });

  test("its vectors are used, and not made again", async () => {
    const embeddings = { model: "fixture", embedQuery: async () => [3, 4], embedDocuments: vi.fn() };
    expect(await openLocal(copyOf("loop.db"), { embeddings }).search("anything")).toMatchObject([
      { score: 1 },
    ]);
    expect(embeddings.embedDocuments).not.toHaveBeenCalled();
  });

  test("a spooled turn goes out whole", async () => {
    const fetch = vi.fn(async (_url, _init) => new Response("{}"));
    const { loop } = await startClient({
      apiKey: "ak_fixture",
      baseUrl: "http://127.0.0.1:9",
      spool: fileSpool(copyOf("spool")),
      fetch,
    });
    await loop.flush();
    expect(fetch.mock.calls.map(([, { body }]) => JSON.parse(body))).toEqual([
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
