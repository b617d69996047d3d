// Minutes of faults and pacing, on fake timers and a fetch of our own.
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { annotation, range } from "../support/helpers.js";
import { onSimulatedTime, reply, simulate } from "./simulation.js";

onSimulatedTime();

/** The service's token bucket, with its ban. */
function limitedTo(perMinute) {
  let [tokens, filledAt] = [perMinute, Date.now()];
  return () => {
    [tokens, filledAt] = [
      Math.min(perMinute, tokens + ((Date.now() - filledAt) * perMinute) / 60_000),
      Date.now(),
    ];
    return tokens-- >= 1 ? reply(200) : reply(429, { "Retry-After": "60" });
  };
}

test.each([
  ["seconds", () => "30", 30_000],
  ["a date", () => new Date(Date.now() + 31_000).toUTCString(), 30_000],
  ["garbled text", () => "soon 5", 1_000],
  ["a day, which is capped", () => "86400", 120_000],
])("a Retry-After in %s: no request during the pause, then every turn once", async (_, header, pauseMs) => {
  const { loop, requests, accepted } = simulate(() =>
    requests.length === 1 ? reply(429, { "Retry-After": header() }) : reply(200),
  );
  loop.logTurn("q", "a");
  await vi.advanceTimersByTimeAsync(1);
  expect(await Promise.all(range(20).map((n) => loop.logTurn(`q${n}`, "a")))).toEqual(
    range(20).map(() => ({})),
  );
  await vi.advanceTimersByTimeAsync(pauseMs - 10);
  expect(requests).toHaveLength(1);
  await vi.advanceTimersByTimeAsync(3_000);
  expect([accepted().length, new Set(accepted()).size]).toEqual([21, 21]);
});

test("for the hosted URL a burst earns no ban, and searches get through meanwhile", async () => {
  const { loop, requests, accepted, errors } = simulate(limitedTo(120), {
    baseUrl: "https://api.getagentloop.io",
  });
  for (const n of range(300)) loop.logTurn(`q${n}`, "a");
  for (const n of range(100)) {
    loop.search(`s${n}`);
    await vi.advanceTimersByTimeAsync(2_000);
  }
  expect([accepted().length, requests.length, errors]).toEqual([300, 400, []]);
});

test("a search does not wait for the pacer past its deadline, and annotations are paced", async () => {
  const { loop, requests, errors } = simulate(() => reply(200), { requestsPerMinute: 4 });
  expect(await Promise.all(range(10).map((n) => loop.search(`s${n}`)))).toHaveLength(10);
  expect([requests.length, errors.length]).toEqual([3, 7]);
  for (const n of range(3)) loop.annotate(annotation(`q${n}`, "c"));
  await vi.advanceTimersByTimeAsync(70_000);
  expect(requests).toHaveLength(5);
});

test("elsewhere there is no pacing", async () => {
  const { loop, accepted } = simulate(() => reply(200));
  for (const n of range(300)) loop.logTurn(`q${n}`, "a");
  await vi.advanceTimersByTimeAsync(1);
  expect(accepted()).toHaveLength(300);
});

test("an outage of an hour costs no turn", async () => {
  const end = Date.now() + 3_600_000;
  const { loop, accepted, requests } = simulate(() => reply(Date.now() < end ? 503 : 200));
  for (const n of range(50)) loop.logTurn(`q${n}`, "a");
  await vi.advanceTimersByTimeAsync(3_610_000);
  expect(accepted()).toHaveLength(50);
  expect(requests.length).toBeLessThan(3_600);
});

test("under any sequence of faults, each turn is delivered, pending or counted as dropped", async () => {
  const behaviours = {
    up: () => reply(200),
    slow: () => new Promise((resolve) => setTimeout(resolve, 700, reply(200))),
    error: () => reply(500),
    refuse: () => reply(400),
    limit: () => reply(429, { "Retry-After": "5" }),
    reset: () => Promise.reject(new Error("reset")),
    hang: () => new Promise(() => {}),
  };
  const step = fc.oneof(
    fc.record({ log: fc.integer({ min: 1, max: 15 }), signalled: fc.boolean() }),
    fc.record({ behave: fc.constantFrom(...Object.keys(behaviours)) }),
    fc.record({ waitMs: fc.integer({ min: 0, max: 8_000 }) }),
  );
  await fc.assert(
    fc.asyncProperty(
      fc.array(step, { maxLength: 40, size: "max" }),
      fc.boolean(),
      async (steps: any[], recovers) => {
        let [behave, logged, resolved] = ["up", 0, 0];
        const { loop, accepted, errors, totals, close } = simulate(() => behaviours[behave](), {
          maxQueueSize: 20,
          timeoutMs: 1_000,
        });
        const check = ({ delivered, dropped, pending }) => {
          expect(delivered + dropped + pending).toBe(logged);
          expect([accepted().length, new Set(accepted()).size]).toEqual([delivered, delivered]);
          expect(errors.filter(({ code }) => code === "turn_dropped")).toHaveLength(dropped);
          expect(pending).toBeLessThanOrEqual(20);
          return pending;
        };
        for (const { log = 0, signalled, waitMs = 0, ...next } of steps) {
          behave = next.behave ?? behave;
          for (const _ of range(log))
            loop.logTurn(`q${logged++}`, "a", { signals: { signalled } }).then(() => resolved++);
          await vi.advanceTimersByTimeAsync(waitMs);
          check(await totals());
        }
        if (recovers) {
          behave = "up";
          await vi.advanceTimersByTimeAsync(30_000);
          expect(check(await totals())).toBe(0);
        }
        expect([check(await close()), resolved]).toEqual([0, logged]);
      },
    ),
    { numRuns: 300 },
  );
});

test("a service that fails most requests at random costs no turn", async () => {
  const failures = fc.sample(fc.noBias(fc.nat(9)), 20_000).map((digit) => digit < 7);
  const { loop, accepted, requests } = simulate(() => reply(failures[requests.length] ? 503 : 200));
  for (const n of range(400)) {
    loop.logTurn(`q${n}`, "a");
    await vi.advanceTimersByTimeAsync(100);
  }
  await vi.advanceTimersByTimeAsync(900_000);
  expect(accepted()).toHaveLength(400);
});

test("good turns between runs of bad ones get through, and a bad one is dropped in the end", async () => {
  const mixed = simulate(({ question }) => reply(question === "bad" ? 500 : 200));
  for (const n of range(40)) mixed.loop.logTurn(n >= 10 && n < 20 ? "good" : "bad", "a");
  await vi.advanceTimersByTimeAsync(15_000);
  expect(mixed.accepted()).toHaveLength(10);

  const { loop, totals } = simulate(({ question }) => reply(question === "bad" ? 500 : 200));
  for (const n of range(200)) {
    loop.logTurn(n === 0 ? "bad" : "good", "a");
    await vi.advanceTimersByTimeAsync(1_000);
  }
  expect(await totals()).toEqual({ delivered: 199, dropped: 1, pending: 0 });
});
