// Processes that open a new file together meet in these orders now and then. Only the inside can hold them to one.
import { expect, onTestFinished, test } from "vitest";
import { sqlite } from "../../src/local/store/sql/sqlite.js";
import { breathe } from "../../src/support/slices.js";
import { newDatabase } from "../support/databases.js";

async function twoProcesses() {
  const file = await newDatabase("sqlite");
  const [ours, theirs] = [sqlite(file), sqlite(file)];
  onTestFinished(async () => void (await Promise.all([ours.close(), theirs.close()])));
  expect(await ours.hasTables(ours.reader.query)).toBe(false);
  async function theyRun(...statements) {
    for (const sql of statements) await theirs.reader.query(sql);
  }
  await theyRun("PRAGMA journal_mode = WAL", "PRAGMA user_version = 0");
  return {
    read: ours.reader.query,
    theyMakeATable: () => theyRun("CREATE TABLE made (name TEXT)"),
    async readWhileLocked(sql) {
      // As while a process recovers the log, or merges it on closing.
      await theyRun("PRAGMA locking_mode = EXCLUSIVE", "PRAGMA user_version = 1");
      const reading = ours.reader.query(sql);
      await breathe();
      await theyRun("PRAGMA locking_mode = NORMAL", "PRAGMA user_version = 2");
      return reading;
    },
  };
}

test("a table that another process has just made is found, although that process has the file locked", async () => {
  const { theyMakeATable, readWhileLocked } = await twoProcesses();
  await theyMakeATable();
  expect(await readWhileLocked("SELECT name FROM made")).toEqual([]);
});

test("a read that had to wait for a lock does not hold its connection to the file as it was", async () => {
  const { read, theyMakeATable, readWhileLocked } = await twoProcesses();
  await readWhileLocked("SELECT name FROM sqlite_master");
  await theyMakeATable();
  expect(await read("SELECT name FROM made")).toEqual([]);
});
