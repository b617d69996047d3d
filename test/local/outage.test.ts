import { LocalAgentLoop } from "agentloop-langchain/local";
import { describe, expect, onTestFinished, test } from "vitest";
import { countRows, DURABLE, newDatabase, openLocal, runSql } from "../support/databases.js";
import { holdDeadlines } from "../support/deadlines.js";
import { annotation, collectErrors } from "../support/helpers.js";
import { startRelay } from "../support/relay.js";

describe.runIf(DURABLE.includes("postgres"))("on PostgreSQL", () => {
  test.each([
    ["stop", "down"],
    ["freeze", "slow"],
  ])("after a %s, searches answer from the index, say so, and catch up later", async (fault, state) => {
    const database = await newDatabase("postgres");
    const relay = await startRelay(database);
    const { errors, onError } = collectErrors();
    const expire = holdDeadlines(250);
    const [loop, other] = [
      new LocalAgentLoop({ database: relay.database, onError }),
      new LocalAgentLoop({ database }),
    ];
    onTestFinished(async () => void (await Promise.all([loop.close(), other.close()])));
    await other.annotate(annotation("What is the fee?", "Five."));
    expect([await loop.search("fee"), errors]).toMatchObject([[{ fact: "Five." }], []]);

    relay[fault]();
    const first = loop.search("fee");
    expire();
    // No deadline fires from here on, so a search that waited for the database would never end.
    expect([await first, await loop.search("fee")]).toMatchObject([[{ fact: "Five." }], [{ fact: "Five." }]]);
    expect(errors.at(-1)).toMatchObject({
      code: "store_failed",
      message: expect.stringContaining(`database is ${state}`),
    });

    await other.annotate(annotation("What is the fee?", "Six."));
    relay.resume();
    await expect.poll(() => loop.search("fee")).toMatchObject([{ fact: "Six." }]);
  });

  test("tables further down the search path are never taken for its own", async () => {
    const database = await newDatabase("postgres");
    await openLocal(database).annotate(annotation("What is the fee?", "Five."));
    await runSql(database, "CREATE SCHEMA staging; CREATE SCHEMA old");
    const { errors, onError } = collectErrors();
    const on = (path) => openLocal(`${database}?options=-c%20search_path%3D${path}`, { onError });
    const staging = on("staging,public");
    expect(await staging.search("fee")).toEqual([]);
    await staging.annotate(annotation("When do you open?", "At 9."));
    expect([await countRows(database, "memories"), errors[0].message]).toEqual([
      1,
      expect.stringMatching(/staging.*public/),
    ]);

    await runSql(database, "UPDATE agentloop_settings SET value = '1' WHERE name = 'format'");
    await expect(on("old,public").search("fee")).rejects.toThrow(/search_path=public to use those/);
  });
});

test("a correction is found at once although thousands of older memories are still to be read", async () => {
  const database = await newDatabase("sqlite");
  const { errors, onError } = collectErrors();
  const [loop, writer] = [openLocal(database, { onError }), openLocal(database)];
  await loop.search("anything");
  await runSql(
    database,
    `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 3000)
     INSERT INTO agentloop_memories SELECT 'mem_' || i, i, i, json_object('id', 'mem_' || i, 'question', 'part P' || i,
       'fact', 'f' || i, 'tags', json_array(), 'source', 's', 'created_at', '2026', 'updated_at', '2026') FROM n`,
  );
  await writer.annotate(annotation("What is the fee?", "Five."));
  const expire = holdDeadlines(0);
  const found = loop.search("What is the fee?");
  await new Promise((next) => setImmediate(next));
  expire();
  expect([await found, errors]).toMatchObject([
    [{ fact: "Five." }],
    [{ message: expect.stringContaining("still being loaded") }],
  ]);
  expect(await loop.listMemories()).toHaveLength(3_001);
});
