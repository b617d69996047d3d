import { expect, onTestFinished, test } from "vitest";
import { sqlite } from "../../src/local/store/sql/sqlite.js";
import { newDatabase } from "../support/databases.js";

// Processes that open a new file together meet in this order now and then. Only the inside can hold them to it.
test("a table that another process has just made is found, although that process has the file locked", async () => {
  const file = await newDatabase("sqlite");
  const [ours, theirs] = [sqlite(file), sqlite(file)];
  onTestFinished(async () => void (await Promise.all([ours.close(), theirs.close()])));
  expect(await ours.hasTables(ours.reader.query)).toBe(false);
  await theirs.transaction("everything", "SELECT 1", ({ query }) => query("CREATE TABLE made (name TEXT)"));
  await theirs.reader.query("BEGIN EXCLUSIVE");
  const reading = ours.reader.query("SELECT name FROM made");
  await theirs.reader.query("COMMIT");
  expect(await reading).toEqual([]);
});
