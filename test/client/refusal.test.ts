// A 401, 403 or 404 says that the set-up is wrong, which is no reason to lose a turn.
import { fileSpool } from "agentloop-langchain/spool";
import { describe, expect, test, vi } from "vitest";
import { captureWarnings, entriesIn, range, scratch } from "../support/helpers.js";
import { faults, KEY, startClient } from "../support/service.js";
import { onSimulatedTime, reply, simulate } from "./simulation.js";

const HOUR_MS = 3_600_000;
const CAUSES = [
  [401, /does not know this client's key/],
  [403, /check the key's rights/],
  [404, /check `baseUrl`/],
] as const;

describe("over time", () => {
  onSimulatedTime();

  test.each(CAUSES)("an hour of %i costs no turn, and few requests", async (status, cause) => {
    const end = Date.now() + HOUR_MS;
    const { loop, requests, errors, accepted, totals } = simulate(() =>
      reply(Date.now() < end ? status : 200),
    );
    const logged = Promise.all(range(200).map((n) => loop.logTurn(`q${n}`, "a")));
    await vi.advanceTimersByTimeAsync(1);
    expect(await logged).toEqual(range(200).map(() => ({})));
    await vi.advanceTimersByTimeAsync(HOUR_MS - 2);
    expect(await totals()).toEqual({ delivered: 0, dropped: 0, pending: 200 });
    expect(requests.length).toBeLessThan(6 * 60);
    expect(errors[0]).toMatchObject({ code: "turn_delayed", status, message: expect.stringMatching(cause) });

    await vi.advanceTimersByTimeAsync(30_100);
    expect([accepted().length, new Set(accepted()).size]).toEqual([200, 200]);
  });

  test("new turns do not quicken the trials, and the queue keeps its bound", async () => {
    const { loop, requests, errors, totals } = simulate(() => reply(401), { maxQueueSize: 50 });
    for (const n of range(600)) {
      loop.logTurn(`q${n}`, "a");
      await vi.advanceTimersByTimeAsync(1_000);
    }
    expect(await totals()).toEqual({ delivered: 0, dropped: 550, pending: 50 });
    expect(errors.filter(({ code }) => code === "turn_dropped")).toHaveLength(550);
    expect(requests.length).toBeLessThan(80);
  });

  test("a brief refusal after a long outage is reported, and delays the turn by seconds", async () => {
    let status = 503;
    const { loop, requests, errors, accepted } = simulate(() => reply(status));
    loop.logTurn("q", "a");
    await vi.advanceTimersByTimeAsync(HOUR_MS);
    status = 401;
    while (requests.at(-1).status !== 401) await vi.advanceTimersByTimeAsync(100);
    status = 200;
    await vi.advanceTimersByTimeAsync(2_100);
    expect([accepted(), errors.map((error) => error.status)]).toEqual([["q"], [503, 401]]);
  });

  test("a turn that a firewall forbids holds up no other, and is dropped in the end", async () => {
    const { loop, errors, accepted, totals } = simulate(({ question }) =>
      reply(question === "bad" ? 403 : 200),
    );
    loop.logTurn("bad", "a");
    for (const n of range(700)) {
      loop.logTurn("good", "a");
      await vi.advanceTimersByTimeAsync(1_000);
      expect(accepted()).toHaveLength(n + 1);
    }
    expect(await totals()).toEqual({ delivered: 700, dropped: 1, pending: 0 });
    expect(errors).toMatchObject([{ code: "turn_delayed" }, { code: "turn_dropped", status: 403 }]);
  });

  test.each([400, 402, 405, 409, 410, 413, 422])("a %i still drops the turn at once", async (status) => {
    const { loop, requests, totals } = simulate(() => reply(status));
    loop.logTurn("q", "a");
    await vi.advanceTimersByTimeAsync(60_000);
    expect([requests.length, await totals()]).toEqual([1, { delivered: 0, dropped: 1, pending: 0 }]);
  });
});

test("a server that comes back for a moment with another key costs no spooled turn", async () => {
  const directory = scratch();
  const spooled = () => entriesIn(directory).filter(({ path }) => path.endsWith(".json"));
  const { service, loop } = await startClient({ spool: fileSpool(directory) });
  service.fault = faults.reset;
  await Promise.all(range(200).map((n) => loop.logTurn(`q${n}`, "a")));
  await loop.close({ timeoutMs: 0 });

  service.fault = faults.status(401);
  const next = await startClient({ spool: fileSpool(directory) }, service);
  await expect.poll(() => next.errors[0]).toMatchObject({ code: "turn_delayed", status: 401 });
  await expect.poll(() => next.loop.flush({ timeoutMs: 0 })).toMatchObject({ dropped: 0, pending: 200 });
  expect(spooled()).toHaveLength(200);

  service.fault = undefined;
  expect(await next.loop.flush()).toEqual({ delivered: 200, dropped: 0, pending: 0 });
  expect([new Set(service.questions()).size, spooled()]).toEqual([200, []]);
});

test.each(CAUSES)("without onError, a %i gives one warning that names the cause", async (status, cause) => {
  const warnings = captureWarnings();
  const { service, loop } = await startClient({ onError: undefined });
  service.fault = faults.status(status);
  await Promise.all(range(20).map((n) => loop.logTurn(`q${n}`, "a")));
  expect(warnings).toEqual([expect.stringMatching(cause)]);
  expect(warnings[0]).not.toContain(KEY);
});

test("with throwOnError every caller gets the refusal, and nothing is kept", async () => {
  const { service, loop } = await startClient({ throwOnError: true });
  service.fault = faults.status(401);
  for (const _ of range(5)) await expect(loop.logTurn("q", "a")).rejects.toMatchObject({ status: 401 });
  expect([service.requests.length, await loop.flush()]).toEqual([
    5,
    { delivered: 0, dropped: 5, pending: 0 },
  ]);
});
