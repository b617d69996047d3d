import { createHash } from "node:crypto";
import { readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileSpool } from "agentloop-langchain/spool";
import { expect, test } from "vitest";
import { entriesIn, range, scratch } from "../support/helpers.js";
import { startScript } from "../support/processes.js";
import { faults, KEY, startClient, startService } from "../support/service.js";

const pathsIn = (directory) => entriesIn(directory).map(({ path }) => path);
const filesIn = (directory) => entriesIn(directory).flatMap(({ path, isFile }) => (isFile ? path : []));

/** Another process, with `count` turns spooled. None of its requests can arrive, even after its death. */
async function spoolElsewhere(count) {
  const [service, directory] = [await startService(), scratch()];
  const script = startScript(
    `import { AgentLoop } from "agentloop-langchain";
     import { fileSpool } from "agentloop-langchain/spool";
     const fetch = async () => new Response("", { status: 503 });
     const loop = new AgentLoop({ spool: fileSpool(process.env.SPOOL), fetch });
     await Promise.all(Array.from({ length: ${count} }, (_, n) => loop.logTurn("q" + n, "a")));
     console.log("spooled");
     setInterval(() => {}, 1000);`,
    { AGENTLOOP_API_KEY: KEY, AGENTLOOP_BASE_URL: service.url, SPOOL: directory },
  );
  await script.printed(/spooled/);
  const kill = () => script.stop("SIGKILL");
  const open = (options = {}) => startClient({ spool: fileSpool(directory), ...options }, service);
  return { service, directory, kill, open };
}

test("turns survive SIGKILL, and two new clients send each of them once", async () => {
  const { service, directory, kill, open } = await spoolElsewhere(100);
  await kill();
  const clients = await Promise.all([open(), open()]);
  await Promise.all(clients.map(({ loop }) => loop.flush()));
  expect(service.questions().sort()).toEqual(
    range(100)
      .map((n) => `q${n}`)
      .sort(),
  );
  expect(filesIn(directory)).toEqual([]);
});

test("a spool larger than the queue goes out whole", async () => {
  const { kill, open } = await spoolElsewhere(50);
  await kill();
  expect(await (await open({ maxQueueSize: 7 })).loop.flush()).toEqual({
    delivered: 50,
    dropped: 0,
    pending: 0,
  });
});

test("files are private, hold no key, and are left alone by another key, another URL, and while their owner lives", async () => {
  const { service, directory, kill, open } = await spoolElsewhere(3);
  expect(new Set(pathsIn(directory).map((path) => statSync(path).mode & 0o077))).toEqual(new Set([0]));
  expect(
    filesIn(directory)
      .map((path) => path + readFileSync(path))
      .join(),
  ).not.toContain(KEY);
  const beside = await open();
  expect(await beside.loop.close()).toEqual({ delivered: 0, dropped: 0, pending: 0 });
  await kill();
  for (const other of [{ apiKey: "ak_other" }, { baseUrl: `${service.url}/other` }])
    await (await open(other)).loop.flush();
  expect([service.turns, filesIn(directory).length]).toEqual([[], 3]);
});

test("turns of an old key go out under a new one once they are moved, as the manual describes", async () => {
  const { service, directory, kill, open } = await spoolElsewhere(3);
  await kill();
  const renewed = createHash("sha256").update(`${service.url}\nak_new`).digest("hex").slice(0, 32);
  renameSync(join(directory, readdirSync(directory)[0]), join(directory, renewed));
  expect(await (await open({ apiKey: "ak_new" })).loop.flush()).toMatchObject({ delivered: 3 });
  expect(service.requests[0].headers.authorization).toBe("Bearer ak_new");
});

test("a torn file is set aside, one of a newer format is left, and both are reported", async () => {
  const { service, directory, kill, open } = await spoolElsewhere(3);
  await kill();
  const [torn, newer] = filesIn(directory);
  writeFileSync(torn, readFileSync(torn).subarray(0, 30));
  writeFileSync(newer, '{"format":99}');
  const { loop, errors } = await open();
  await loop.flush();
  expect(service.turns).toHaveLength(1);
  expect(errors.map(({ message }) => message)).toEqual([
    expect.stringContaining("torn"),
    expect.stringContaining("newer"),
  ]);
  expect(filesIn(directory).map(dirname).sort()).toEqual([dirname(newer), expect.stringMatching(/torn$/)]);
});

test("close leaves unsent turns to the next client", async () => {
  const spool = fileSpool(scratch());
  const { service, loop } = await startClient({ spool });
  service.fault = faults.reset;
  await loop.logTurn("q", "a");
  expect(await loop.close({ timeoutMs: 0 })).toEqual({ delivered: 0, dropped: 0, pending: 1 });
  service.fault = undefined;
  expect(await (await startClient({ spool }, service)).loop.flush()).toMatchObject({ delivered: 1 });
});

test.each(["is full", "cannot be written"])(
  "when the spool %s, turns wait in memory and it is reported",
  async (problem) => {
    const directory = join(scratch(), "spool");
    const { service, loop, errors } = await startClient({ spool: fileSpool(directory, { maxBytes: 500 }) });
    if (problem !== "is full") {
      rmSync(directory, { recursive: true });
      writeFileSync(directory, "");
    }
    service.fault = faults.status(503);
    await Promise.all(range(20).map((n) => loop.logTurn(`q${n}`, "a")));
    expect(
      filesIn(dirname(directory)).reduce((sum, path) => sum + statSync(path).size, 0),
    ).toBeLessThanOrEqual(500);
    service.fault = undefined;
    expect(await loop.flush()).toEqual({ delivered: 20, dropped: 0, pending: 0 });
    expect(errors.map(({ code }) => code)).toContain("spool_failed");
  },
);

test("a directory that cannot be made throws at construction", () => {
  const file = join(scratch(), "file");
  writeFileSync(file, "");
  expect(() => fileSpool(join(file, "spool"))).toThrow(/can write to/);
});

test("new turns do not push recovered ones out of the queue", async () => {
  const { service, kill, open } = await spoolElsewhere(20);
  await kill();
  const release = service.hold();
  const { loop } = await open({ maxQueueSize: 20 });
  await expect.poll(() => loop.flush({ timeoutMs: 0 })).toMatchObject({ pending: 10 });
  for (const n of range(10)) loop.logTurn(`new${n}`, "a");
  release();
  expect(await loop.flush()).toEqual({ delivered: 30, dropped: 0, pending: 0 });
});
