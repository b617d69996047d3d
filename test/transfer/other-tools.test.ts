// Files that were not made for us: logs, other tools' exports, and what a person or a model typed.
import { existsSync } from "node:fs";
import { describe, expect, test } from "vitest";
import writeWorkbook from "write-excel-file/node";
import { readCorrections } from "../../src/command/transfer/read-corrections.js";
import { newDatabase, openLocal } from "../support/databases.js";
import { annotation } from "../support/helpers.js";
import { fileWith, importText, run } from "./command.js";

const read = (content, name = "faq.csv", columns = undefined) =>
  readCorrections(fileWith(content, name), { columns });
const facts = async (...args: [any, any?, any?]) => (await read(...args)).map(({ correction }) => correction);
const lines = (...rows) => rows.map((row) => JSON.stringify(row)).join("\n");

describe("a wrong answer never becomes a fact", () => {
  test("a log is refused by its rated rows, and nothing is written", async () => {
    const database = await newDatabase("sqlite");
    const log = "question,response,rating\nHours?,Nine,correct\nFee?,Free,Incorrect\n";
    expect(await importText(log, database)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(
        /^Line 3: "response" holds an answer whose rating is "Incorrect".*"correction"/,
      ),
    });
    expect(existsSync(database)).toBe(false);
  });

  test.each([
    ["question,answer,rating\nQ,Wrong,partial"],
    ["question,answer,rating\nQ,Wrong,1"],
    ["Frage;Antwort;Bewertung\nQ;Wrong;falsch"],
    ["query,reply,User feedback\nQ,Wrong,thumbs_down"],
    ["question,answer,thumbs\nQ,Wrong,👎"],
    ["question,answer,is_correct\nQ,Wrong,FALSE"],
    ["question,answer,score\nQ,Wrong,0"],
    ["question,answer,flagged\nQ,Wrong,yes"],
    ["question,answer,judgement\nQ,Wrong,Incorrect"],
    ["question,response,feedback_score\nQ,Wrong,0"],
    ["question,response,Answer correct?\nQ,Wrong,No"],
    ["question,response,answer_rating\nQ,Wrong,1"],
    ["question,response,marked not helpful\nQ,Wrong,TRUE"],
    ["question,answer,review status\nQ,Wrong,Rejected"],
    ["question,correction,agent_response,rating\nQ,Wrong,Wrong,incorrect"],
    [lines({ question: "Q", response: "Wrong", signals: { thumbs_down: true } })],
    ["input,output,rating\nQ,Wrong,bad", "question=input,correction=output"],
    ["question,response,mark\nQ,Wrong,incorrect", "rating=mark"],
  ])("%j is refused", async (content, columns = undefined) => {
    await expect(read(content, "log", columns)).rejects.toThrow(/must not become a fact/);
  });

  test("nor does the answer in a JSON row that lacks the correction of the others", async () => {
    const log = lines({ q: "A", response: "Unread" }, { q: "B", response: "Wrong", correction: "Right" });
    await expect(read(log)).rejects.toThrow(/^Line 1: it has no correction/);
  });

  test.each([
    ["question,correction,rating\nQ,Right,incorrect"],
    ["question,response,answer,rating\nQ,Wrong,Right,incorrect"],
    ["question,answer,agent_response,rating\nQ,Right,Wrong,incorrect"],
    ["question,answer,Correct answer\nQ,Wrong,Right"],
    ["question,answer,ground_truth,score\nQ,Wrong,Right,0"],
    ["question,answer,Better answer\nQ,Wrong,Right"],
    ["question,answer,category,vote_sum,tags\nWrong,Right,Rejected,0,incorrect"],
    ["pergunta,resposta,correção\nQ,Wrong,Right"],
    ["question,answer,rating,status,label\nQ,Right,5,published,Failed payments"],
    ["question,answer,rating\nQ,Right,incorrect", "correction=answer"],
    ["Q,Right,incorrect", "question,correction,rating"],
  ])("%j gives the right answer", async (content, columns = undefined) => {
    expect(await facts(content, "log", columns)).toEqual(["Right"]);
  });

  test.each(["a.csv", "a.jsonl"])("an export is read whole, whatever its memories hold: %s", async (name) => {
    const [database, file] = [await newDatabase("sqlite"), fileWith("", name)];
    await openLocal(database).annotate(
      annotation("Q", "Same", { agent_response: "Same", metadata: { vote: "down" } }),
    );
    await run("export", file, database);
    expect(await readCorrections(file)).toMatchObject([{ correction: "Same" }]);
  });
});

describe("another tool's column that shares a name with ours", () => {
  test("is left out and named, and clears nothing", async () => {
    const database = await newDatabase("sqlite");
    await importText(lines({ q: "Hours?", a: "Eight", metadata: { ticket: 7 } }), database);
    const { code, stderr } = await importText(
      'Question\tAnswer\tSource\tMetadata\tPrompts\tQnaId\nHours?\tNine\tEditorial\ttopic:hours|a:b\t[{"qnaId":2}]\t1\n',
      database,
    );
    expect([code, stderr]).toEqual([0, expect.stringMatching(/Not imported.*: metadata\n/)]);
    expect(await openLocal(database).listMemories()).toMatchObject([
      { fact: "Nine", metadata: { ticket: 7 } },
    ]);
  });

  test.each([
    "question,correction,rating,Root cause\nQ,Right,2,Stale page",
    lines({
      q: "Q",
      a: "Right",
      reviewer: { id: 1 },
      metadata: [{ name: "a" }],
      tags: [{ id: 2 }],
      follows: 12,
    }),
  ])("is no reason to refuse %j", async (content) => {
    expect(await facts(content)).toEqual(["Right"]);
  });

  test("is left out only on request where it would limit a fact", async () => {
    const content = "question,answer,expires\nQ,Right,30 days";
    await expect(read(content)).rejects.toThrow(/`expires_at` must be like/);
    expect(await facts(content, "faq.csv", "expires_at=-")).toEqual(["Right"]);
  });
});

test("a merged cell counts in each of its rows, and one across the table heads a section", async () => {
  const data = [
    [],
    [null, "Question", "Answer", "Tags"],
    [null, { value: "Opening", columnSpan: 3 }, null, null],
    [null, "Hours?", { value: "Nine", rowSpan: 2 }, { value: "shop", rowSpan: 4 }],
    [null, "When?", null, null],
    [null, null, null, null],
    [null, "Fee?", "Free", null],
  ];
  const sheets = [
    { sheet: "Empty", data: [] },
    { sheet: "Notes", data: [["Read me"]] },
    { sheet: "FAQ", data },
  ];
  expect(await read(await writeWorkbook(sheets as any).toBuffer())).toMatchObject([
    { question: "Hours?", correction: "Nine", tags: ["shop"] },
    { question: "When?", correction: "Nine", tags: ["shop"] },
    { question: "Fee?", correction: "Free", tags: ["shop"] },
  ]);
});

describe("a date that may have its day or its month first", () => {
  const expiries = async (...dates) =>
    (await read(`q,a,expires\n${dates.map((date, at) => `Q${at},A,${date}`).join("\n")}`)).map(
      ({ expires_at }) => expires_at?.slice(0, 16),
    );

  test("is settled by its column, from above or below", async () => {
    expect(await expiries("04/03/2037", "31/01/2037")).toEqual(["2037-03-04T00:00", "2037-01-31T00:00"]);
    expect(await expiries("1/31/2037", "4/3/2037 9:30")).toEqual(["2037-01-31T00:00", "2037-04-03T09:30"]);
    expect(await expiries("04-04-2037")).toEqual(["2037-04-04T00:00"]);
  });

  test.each([
    [["04/03/2037", "2037-01-31"], /^Line 2: .*04\/03\/2037 is ambiguous.*day or the month/],
    [["31/01/2037", "04/03/2037", "01/31/2037"], /^Line 3: .*ambiguous.*both orders/],
    [["50103"], /^Line 2: .*day number/],
  ])("is refused in the column %j", async (dates, message) => {
    await expect(expiries(...dates)).rejects.toThrow(message);
  });
});

describe("what only looks like JSON gets one message", () => {
  const list = JSON.stringify(
    [
      { q: "A", a: "http://b" },
      { q: "C", a: "D" },
    ],
    null,
    2,
  );

  test.each([
    ["a.json", `\`\`\`json\n${list}\n\`\`\`\n`, /code fence/],
    ["a.txt", `Here it is:\n\n\`\`\`json\n${list}\n\`\`\`\n`, /code fence/],
    ["a.json", `// Our FAQ\n${list}`, /comments/],
    ["a.json", list.replace('"C",', '"C", /* "odd, */'), /comments/],
    ["a.jsonl", '{"q":"A","a":"B"} // one\n{"q":"C","a":"D"} // two', /comments/],
    ["a.json", list.replaceAll('"', "'"), /double quotes/],
    ["a.json", list.replaceAll('"\n', '",\n'), /comma/],
    ["a.json", `{\n"faqs": ${list}}`, /several lines/],
    ["a.json", JSON.stringify({ faqs: JSON.parse(list) }), /inside "faqs"/],
    ["a.csv", "```csv\nq,a\nA,B\n```\n", /code fence/],
    ["a.json", "", /empty/],
    ["a.json", "\ufeff \n", /empty/],
  ])("%s: %j", async (name, content, cause) => {
    const { message } = await read(content, name).catch((error) => error);
    expect(message.split("\n")).toEqual([expect.stringMatching(cause)]);
  });

  test("but an export of no memories is no fault", async () => {
    expect(await read("", "memories.jsonl")).toEqual([]);
  });
});
