import { readFileSync } from "node:fs";
import { strToU8, unzipSync, zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import writeWorkbook from "write-excel-file/node";
import { readCorrections } from "../../src/command/transfer/read-corrections.js";
import { newDatabase, openLocal } from "../support/databases.js";
import { fileWith, importText, run } from "./command.js";

async function imported(content, ...args) {
  const database = await newDatabase("sqlite");
  const result = await importText(content, database, ...args);
  expect(result.code, result.stderr).toBe(0);
  return { ...result, memories: (await openLocal(database).listMemories()).reverse() };
}

const refusal = async (content, ...args) => importText(content, await newDatabase("sqlite"), ...args);

const workbook = (sheets) =>
  writeWorkbook(
    Object.entries(sheets).map(([sheet, data]) => ({ sheet, data, dateFormat: "dd/mm/yyyy" })) as any,
  ).toBuffer();

const HOURS = [{ question: "Hours?", fact: "Nine, daily", tags: ["shop"] }];

describe("headings", () => {
  test.each([
    "Question;Response;Tags",
    "PREGUNTA;Respuesta;Etiquetas",
    "Frage;Antwort;Schlagwörter",
    "Question;Reponse;Tag",
    "问题;答案;标签",
    "質問;回答;タグ",
    "Вопрос;Ответ;Теги",
    "السؤال;الإجابة;tags",
    "प्रश्न;उत्तर;tags",
    "Câu hỏi;Câu trả lời;tags",
  ])("%s is understood", async (header) => {
    expect(await readCorrections(fileWith(`${header}\nHours?;Nine;shop\n`))).toEqual([
      { question: "Hours?", correction: "Nine", applies_to: "Hours?", tags: ["shop"] },
    ]);
  });

  test("a response beside an answer is not taken for the correction", async () => {
    const { memories, stderr } = await imported("question,response,answer,etiquetas\nHours?,Wrong,Right,a\n");
    expect(memories).toMatchObject([{ fact: "Right", tags: [] }]);
    expect(stderr).toContain("no such column: response, etiquetas");
  });
});

describe("--columns", () => {
  test.each([
    ["Title\nAsk;answer;Our words;tags\nHours?;Old;Nine, daily;shop\n", "question=Ask,correction=our words"],
    ['{"in":"Hours?","out":"Nine, daily","#":"shop"}', "question=in,answer=out,tags=#"],
    ['Hours?,"Nine, daily",shop\n', "question,correction,tags"],
    ["7\tNine, daily\tHours?\tshop\n", "-,correction,question,tags"],
    ["Frage;Antwort;Thema\nHours?;Nine, daily;shop\n", "question,correction,tags"],
  ])("reads %j as %s", async (content, columns) => {
    expect((await imported(content, `--columns=${columns}`)).memories).toMatchObject(HOURS);
  });

  test("names the places in a JSON list of lists", async () => {
    const file = fileWith('[["Hours?","Nine"]]', "faq.json");
    expect(await readCorrections(file, { columns: "question,correction" })).toMatchObject([
      { question: "Hours?", correction: "Nine" },
    ]);
  });

  test.each([
    ["question,price", 2, /"price" is not one of/],
    ["question,tags", 2, /must name question and correction/],
    ["question=a,question=b", 2, /names question twice/],
    ["question=a,correction", 2, /write "correction" like/],
    ["question=a,correction=x", 1, /needs a column "a" and a column "x"/],
    ["question=a,correction=b,user_id=x", 1, /Line 1: the header has no column "x"/],
    ["question,correction", 1, /Line 1: it has more cells than --columns/],
  ])("%s is refused", async (columns, code, message) => {
    expect(await refusal("a,b,c\n1,2,3\n", "--columns", columns)).toMatchObject({
      code,
      stderr: expect.stringMatching(message),
    });
  });
});

describe("a JSON list", () => {
  const ITEMS = Array.from({ length: 12 }, (_, index) => ({
    question: `Q${index} ], {"a\\`,
    answer: '\\"é😀,['.repeat(2_500),
    metadata: { deep: [[index], {}] },
  }));

  test("is read whatever its strings hold, and wherever the file is cut into pieces", async () => {
    expect((await imported(JSON.stringify(ITEMS, null, 2))).memories).toMatchObject(
      ITEMS.map(({ answer, ...item }) => ({ ...item, fact: answer })),
    );
  });

  test.each([
    ['[{"q":"a","a":"b"}, 7, {"q":"c"}]', /Item 2: it is not one JSON object.\nItem 3: `correction`/],
    ['[{"q":"a","a":"b"},{"q":"c","a":"d"}', /Item 2: the JSON list is not closed/],
    ['[{"q":"a","a":"b"}] more', /more text after/],
  ])("%s is refused", async (content, message) => {
    expect((await refusal(content)).stderr).toMatch(message);
  });
});

test("lines are counted through a long file with a stray quote, and no row is read twice", async () => {
  const rows = Array.from(
    { length: 40 },
    (_, index) => `Q${index},"${`${"é".repeat(70)}\r\n`.repeat(50)}"\r\n`,
  ).join("");
  const text = `question,answer\r\n${rows}A 5" screen?,Yes\r\n`;
  expect(await readCorrections(fileWith(text))).toHaveLength(41);
  await expect(readCorrections(fileWith(`${text}Blank,\r\n`))).rejects.toThrow(/^Line 2043: [^\n]+$/);
});

describe("a workbook", () => {
  test("gives the first sheet with a header, with its numbers and dates", async () => {
    const { memories, stderr } = await imported(
      await workbook({
        Notes: [["Read me"]],
        FAQ: [
          ["Our FAQ"],
          [],
          ["Frage", "Antwort", "user", "expires_at", "wordings"],
          ["Hours?", "Nine\nto five", 42, new Date("2031-02-01"), "When, today?\nOpen; or not?"],
          ["Fee?", 0.1 + 0.2],
        ],
      }),
    );
    expect(memories).toMatchObject([
      {
        fact: "Nine\nto five",
        user_id: "42",
        expires_at: "2031-02-01T00:00:00.000Z",
        wordings: ["When, today?", "Open; or not?"],
      },
      { fact: "0.3" },
    ]);
    expect(stderr).toMatch(/Only the sheet FAQ is read, and not: Notes\n.*without its format.*from row 5/);
  });

  test("names a bad row, and is refused when damaged", async () => {
    const bytes = await workbook({ FAQ: [["question", "answer"], [], ["Blank"]] });
    expect((await refusal(bytes)).stderr).toMatch(/^Row 3: `correction` must not be blank/);
    expect((await refusal(bytes.subarray(0, 300))).stderr).toMatch(/a damaged one/);
  });

  test("is refused when a value in the far corner would make it huge", async () => {
    const files = unzipSync(await workbook({ FAQ: [["question", "answer"]] }));
    const sheet = "xl/worksheets/sheet1.xml";
    const corner = '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>';
    const sparse = strToU8(Buffer.from(files[sheet]).toString().replace("</sheetData>", corner));
    expect((await refusal(zipSync({ ...files, [sheet]: sparse }))).stderr).toMatch(/spans more than/);
  });
});

test("wordings and an expiry can be typed into a sheet", async () => {
  const header = "question,answer,wordings,expires_at\n";
  const { memories } = await imported(
    `${header}Hours?,Nine,When open? | hours; Open late?,2031/2/1 09:30\nOffer?,Half price,,2020-01-31\n`,
  );
  expect(memories).toMatchObject([
    { wordings: ["When open?", "Open late?"], expires_at: "2031-02-01T09:30:00.000Z" },
    { wordings: [], expires_at: "2020-01-31T00:00:00.000Z" },
  ]);
  expect((await refusal(`${header}A,a,,01/02/2031\nB,b,,2031-02-30\n`)).stderr).toMatch(
    /Line 2: `expires_at` must be like.*\nLine 3: `expires_at`/,
  );
});

test("an export's questions are not made fit for a prompt, in either format", async () => {
  for (const name of ["export.csv", "export.jsonl"]) {
    const database = await newDatabase("sqlite");
    await run("import", fileWith(readFileSync(`test/fixtures/format-1/${name}`), name), database);
    const memories = await openLocal(database).listMemories();
    expect(memories.map(({ applies_to }) => applies_to)).toEqual([undefined, undefined]);
  }
});

test("a date is read in any spelling that has one meaning", async () => {
  const dates = [
    "13.2.2031",
    "13/02/2031",
    "2/13/2031 0:00",
    "13 Feb 2031",
    "February 13, 2031",
    "2031-02-13T01:00+0100",
  ];
  const rows = dates.map((date) => `${date};a;${date}\n`).join("");
  const corrections = await readCorrections(fileWith(`q;a;expires\n${rows}`));
  expect(corrections.map(({ expires_at }) => expires_at)).toEqual(
    dates.map(() => "2031-02-13T00:00:00.000Z"),
  );
});
