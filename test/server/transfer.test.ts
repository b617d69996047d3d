import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { describe, expect, test } from "vitest";
import { DURABLE, newDatabase, openLocal } from "../support/databases.js";
import { annotation, scratch } from "../support/helpers.js";
import { PATIENT, startCommand } from "../support/processes.js";
import { faults, KEY, startService } from "../support/service.js";
import { fileWith, run } from "../transfer/command.js";

const CLEAN = 'question,answer,tags\nQual é a taxa?,"5 €, “por mês”","fees, pix"\nHours?,"Nine\nto five",\n';
const SEMICOLONS =
  'Our FAQ;;\r\n;;\r\n QUESTION ;Answer;Tags\r\nQual é a taxa?;5 €, “por mês”;fees, pix\r\n;;\r\n\r\nHours?;"Nine\r\nto five";\r\n';
const utf16 = (text) => Buffer.from(`\ufeff${text}`, "utf16le");

describe("import", () => {
  test.each(
    Object.entries({
      "a clean file": CLEAN,
      "a byte-order mark": `\ufeff${CLEAN}`,
      "UTF-16 with tabs": utf16(SEMICOLONS.replaceAll(";", "\t")),
      "UTF-16 big-endian": utf16(CLEAN).swap16(),
      "Windows-1252": Buffer.from(
        SEMICOLONS.replace("€", "\x80").replace("“", "\x93").replace("”", "\x94"),
        "latin1",
      ),
      "semicolons, a title and empty rows": SEMICOLONS,
      "JSON Lines":
        '{"question":"Qual é a taxa?","fact":"5 €, “por mês”","tags":["fees","pix"]}\n\n{"Question":"Hours?","correction":"Nine\\nto five"}',
    }),
  )("reads %s", async (_, content) => {
    const database = await newDatabase("sqlite");
    expect(await run("import", fileWith(content), database)).toMatchObject({
      code: 0,
      stdout: "2 added, 0 updated, 0 unchanged.\n",
    });
    expect(await openLocal(database).listMemories()).toMatchObject([
      { question: "Hours?", fact: "Nine\nto five", tags: [] },
      { question: "Qual é a taxa?", fact: "5 €, “por mês”", tags: ["fees", "pix"] },
    ]);
  });

  test.each([
    [
      `${CLEAN}No answer,,\nToo,many,cells,here\n`,
      /Line 5: `correction` must not be blank.\nLine 6: it has more cells/,
    ],
    [`${SEMICOLONS}hours;Never;\r\n`, /Line 9: line 7 has the same question/],
    [`${CLEAN}Open,"quote,\nNext,"row",\n`, /Line 5: a quoted cell is not closed/],
    ['{"question":"q","correction":"c"}\n{"question":', /Line 2: it is not one JSON object/],
    [
      Buffer.concat([Buffer.from("question,answer\nQual é"), Buffer.of(0xeb), Buffer.from(",a\n")]),
      /Line 2 is not UTF-8, but other text is/,
    ],
    ["name,price\na,1\n", /No header row/],
    [
      Buffer.from("question,answer\n\xcf\xf0\xe8\xe2\xe5\xf2,a\n", "latin1"),
      /Line 2 is not UTF-8 or Windows-1252. Give --encoding/,
    ],
  ])("names what is wrong by line, and imports nothing: %#", async (content, message) => {
    const database = await newDatabase("sqlite");
    expect(await run("import", fileWith(content), database)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(message),
    });
    expect(existsSync(database)).toBe(false);
  });

  test("twice adds nothing, and a changed answer updates its memory with a history", async () => {
    const database = await newDatabase("sqlite");
    for (const [content, summary] of [
      [CLEAN, /^2 added/],
      [CLEAN, /^0 added, 0 updated/],
      [CLEAN.replace("Nine", "Ten"), /^0 added, 1 updated/],
    ] as any) {
      expect((await run("import", fileWith(content), database)).stdout).toMatch(summary);
    }
    expect(await openLocal(database).history()).toMatchObject([
      { action: "imported", before: { fact: "Nine\nto five" } },
    ]);
  });

  test("--hosted sends each row, waits out a 429, and shows progress", async () => {
    const service = await startService();
    service.faultFor = () => service.requests.length === 2 && faults.status(429, { "Retry-After": "0.1" });
    const { code, stderr } = await startCommand(["import", fileWith(CLEAN), "--hosted"], {
      ...PATIENT,
      AGENTLOOP_API_KEY: KEY,
      AGENTLOOP_BASE_URL: service.url,
    }).ended;
    expect([code, stderr]).toEqual([
      0,
      expect.stringMatching(/Sent 1 of 2\nTrying again in 1 s.*\nSent 2 of 2/),
    ]);
    expect(service.requests.map(({ body }) => body.question)).toEqual(["Qual é a taxa?", "Hours?", "Hours?"]);
  });
});

describe.each(DURABLE)("export from %s", (kind) => {
  const ODD = [
    "=1+1",
    "'=kept",
    " +2",
    "-3",
    "@SUM(A1)",
    "\t=4",
    '"quoted", a;b\r\nnext ',
    "'plain",
    "e\u0301 😀",
  ];

  test.each(["csv", "jsonl"])("as %s and import again loses nothing", async (format) => {
    const [from, to, file] = [
      await newDatabase(kind),
      await newDatabase(kind),
      join(scratch(), `all.${format}`),
    ];
    const loop = openLocal(from);
    for (const text of ODD) {
      await loop.annotate(
        annotation(text, text, {
          tags: [text, "x"],
          user_id: text,
          reviewer: text,
          root_cause: "tool",
          rating: "partial",
          metadata: { text, deep: [1] },
        }),
      );
    }
    await run("export", file, from);
    await run("import", file, to);
    expect(await openLocal(to).listMemories()).toEqual(await loop.listMemories());
    expect((await run("import", file, from)).stdout).toBe(`0 added, 0 updated, ${ODD.length} unchanged.\n`);
    if (format === "csv")
      expect(
        parse(readFileSync(file), { bom: true })
          .flat()
          .filter((cell) => /^\s*[=+\-@]/.test(cell)),
      ).toEqual([]);
  });

  test("a row that collides in the database rolls the whole import back", async () => {
    const database = await newDatabase(kind);
    const loop = openLocal(database);
    const { memory_id } = await loop.annotate(annotation("one", "first"));
    await loop.annotate(annotation("two", "second"));
    const { stderr } = await run(
      "import",
      fileWith(`question,correction,id\nnew,row,\ntwo,moved,${memory_id}\n`),
      database,
    );
    expect(stderr).toMatch(/Line 3: Another memory.*\nNothing was imported/);
    expect(await loop.listMemories()).toHaveLength(2);
  });
});

test("export does not invent a database", async () => {
  const database = await newDatabase("sqlite");
  expect(await run("export", join(scratch(), "a.csv"), database)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("no database"),
  });
});
