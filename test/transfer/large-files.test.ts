import { execFile } from "node:child_process";
import { chmodSync, existsSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import writeWorkbook from "write-excel-file/node";
import { newDatabase } from "../support/databases.js";
import { scratch } from "../support/helpers.js";
import { startCommand } from "../support/processes.js";
import { fileWith, importText, run } from "./command.js";

const csv = (rows, answer) =>
  `question,answer\n${Array.from({ length: rows }, (_, index) => `Q${index},${answer}\n`).join("")}`;

describe("under a small heap", () => {
  const importSmall = (content, database) =>
    startCommand(["import", fileWith(content), "--database", database], {
      NODE_OPTIONS: "--max-old-space-size=32",
    }).ended;

  test("a file larger than the heap goes in", async () => {
    const rows = Array.from({ length: 1_200 }, (_, index) => ({ q: `Q${index}`, a: "x".repeat(30_000) }));
    const content = rows.map((row) => JSON.stringify(row)).join("\n");
    expect(await importSmall(content, await newDatabase("sqlite"))).toMatchObject({
      code: 0,
      stdout: "1200 added, 0 updated, 0 unchanged.\n",
    });
  });

  test("a small workbook that unpacks to too much is refused", async () => {
    const content = zipSync({ "xl/sharedStrings.xml": new Uint8Array(16 * 2 ** 20) }, { level: 1 });
    expect((await importSmall(content, await newDatabase("sqlite"))).stderr).toMatch(/unpacks to 16 MB/);
  });

  test("too many rows are refused before any is checked", async () => {
    const database = await newDatabase("sqlite");
    expect(await importSmall(csv(300_000, "a"), database)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^The file is too large: the limit is \d+ rows.*max-old-space-size/),
    });
    expect(existsSync(database)).toBe(false);
  });
});

test("the built command reads a workbook", async () => {
  // Large enough to be unpacked in a worker thread.
  const rows = Array.from({ length: 30 }, (_, index) => [`Q${index}`, `${index} `.repeat(10_000)]);
  const file = fileWith(await writeWorkbook([["question", "answer"], ...rows]).toBuffer(), "faq.xlsx");
  expect(await startCommand(["import", file, "--database", await newDatabase("sqlite")]).ended).toEqual({
    code: 0,
    stdout: "30 added, 0 updated, 0 unchanged.\n",
    stderr: "",
  });
});

describe.skipIf(process.platform === "win32")("an export", () => {
  async function filled(content) {
    const database = await newDatabase("sqlite");
    await importText(content, database);
    return database;
  }

  test("that runs out of room leaves the previous one whole, and no draft", async () => {
    // Every quote is doubled in CSV, and the limit on a file's size stands in for a full disk.
    const database = await filled(csv(20, `"${'""'.repeat(30_000)}"`));
    const file = fileWith("previous", "all.csv");
    const command = [process.execPath, "dist/cli.js", "export", file, "--database", database];
    await expect(
      promisify(execFile)("sh", ["-c", 'ulimit -f 200; exec "$@"', "sh", ...command]),
    ).rejects.toMatchObject({ code: 1, stderr: expect.stringMatching(/was left as it was: EFBIG/) });
    expect(readFileSync(file, "utf8")).toBe("previous");
    expect(readdirSync(dirname(file))).toEqual(["all.csv"]);
  });

  test("keeps a link and a file's mode, makes a new file private, and spares the database", async () => {
    const database = await filled(csv(1, "a"));
    const [file, folder] = [fileWith("previous"), scratch()];
    const [link, fresh, trap] = ["link.csv", "new.csv", "trap.csv"].map((name) => join(folder, name));
    chmodSync(file, 0o640);
    symlinkSync(file, link);
    symlinkSync(database, trap);
    await run("export", link, database);
    await run("export", fresh, database);
    expect(lstatSync(link).isSymbolicLink()).toBe(true);
    expect([file, fresh].map((path) => statSync(path).mode & 0o777)).toEqual([0o640, 0o600]);
    const [releasedHeader] = readFileSync("test/fixtures/format-1/export.csv", "utf8").split("\r\n");
    expect(readFileSync(file, "utf8")).toContain(`${releasedHeader},"applies_to"`);
    expect((await run("export", trap, database)).stderr).toContain("would overwrite the database");
  });
});
