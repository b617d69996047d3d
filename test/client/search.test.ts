import { beforeEach, describe, expect, test, vi } from "vitest";
import { annotation, range } from "../support/helpers.js";
import { faults, startClient, timingOut } from "../support/service.js";

/** Moves the clock and stops it there. Timers and sockets stay real. */
function skipAhead(ms) {
  const now = Date.now() + ms;
  vi.spyOn(Date, "now").mockReturnValue(now);
}

beforeEach(() => skipAhead(0));

describe("a failing service", () => {
  test.each([
    ["errors", faults.status(500)],
    ["hangs", faults.stall],
  ])("that %s is left alone until one trial succeeds", async (_, fault) => {
    const { service, loop } = await startClient();
    Object.assign(service, { fault: timingOut(fault), memories: [{ fact: "Back." }] });
    for (const n of range(20)) expect(await loop.search(`q${n}`)).toEqual([]);
    expect(service.requests).toHaveLength(3);

    service.fault = undefined;
    skipAhead(2_100);
    await Promise.all(range(10).map((n) => loop.search(`trial${n}`)));
    await expect.poll(() => loop.search("after")).toHaveLength(1);
    expect(service.searches.map(({ query }) => query)).toEqual(["trial0", "after"]);
  });

  test("a 429 pauses searches for as long as it says", async () => {
    const { service, loop } = await startClient();
    service.fault = faults.status(429, { "Retry-After": "60" });
    await loop.search("first");
    service.fault = undefined;
    skipAhead(59_000);
    await loop.search("too early");
    skipAhead(1_100);
    await loop.search("in time");
    expect(service.searches).toMatchObject([{ query: "in time" }]);
  });

  test("callers' aborts are no failures", async () => {
    const { service, loop, errors } = await startClient();
    for (const n of range(5)) {
      const caller = new AbortController();
      service.fault = () => caller.abort();
      await expect(loop.search(`q${n}`, { signal: caller.signal })).rejects.toThrow();
    }
    Object.assign(service, { fault: undefined, memories: [{ fact: "Here." }] });
    expect([(await loop.search("q")).length, errors]).toEqual([1, []]);
  });
});

describe("many searches", () => {
  test("identical ones share a request, which one caller's abort does not cancel", async () => {
    const { service, loop } = await startClient();
    const caller = new AbortController();
    Object.assign(service, { faultFor: () => caller.abort(), memories: [{ fact: "Shared." }] });
    const results = await Promise.allSettled([
      loop.search("q", { signal: caller.signal }),
      loop.search("q"),
      loop.search("q"),
    ]);
    expect(results).toMatchObject([
      { status: "rejected" },
      { value: [{ fact: "Shared." }] },
      { value: [{ fact: "Shared." }] },
    ]);
    expect(service.requests).toHaveLength(1);
  });

  test("a large batch opens a bounded number of connections", async () => {
    const { service, loop } = await startClient();
    service.delayMs = 10;
    await Promise.all(range(400).map((n) => loop.search(`q${n}`)));
    expect(service.searches).toHaveLength(400);
    expect(service.connections).toBeLessThanOrEqual(40);
  });
});

describe("the cache", () => {
  test("is off by default", async () => {
    const { service, loop } = await startClient();
    for (const _ of range(2)) await loop.search("q");
    expect(service.searches).toHaveLength(2);
  });

  test("serves repeats until ttlMs or a correction, and crosses no user, tag or limit", async () => {
    const { service, loop } = await startClient({ cache: { ttlMs: 60_000 } });
    const scopes = [{}, { user_id: "a" }, { user_id: "b" }, { tags: ["a"] }, { limit: 5 }];
    for (const scope of [...scopes, ...scopes]) await loop.search("q", scope);
    expect(service.searches).toHaveLength(5);
    await loop.annotate(annotation("q", "c"));
    await loop.search("q");
    skipAhead(61_000);
    await loop.search("q");
    expect(service.searches).toHaveLength(7);
  });

  test("serves the last good result during a failure, for staleIfErrorMs", async () => {
    const { service, loop, errors } = await startClient({ cache: { staleIfErrorMs: 60_000 } });
    service.memories = [{ fact: "Good." }];
    await loop.search("q");
    service.fault = faults.status(500);
    expect(await loop.search("q")).toMatchObject([{ fact: "Good." }]);
    expect(errors).toHaveLength(1);
    skipAhead(61_000);
    expect(await loop.search("q")).toEqual([]);
  });

  test("a memory keeps its question, whether it is fresh, cached or stale", async () => {
    const { service, loop } = await startClient({ cache: { ttlMs: 1_000, staleIfErrorMs: 60_000 } });
    const memories = [{ fact: "Yes, that is safe.", applies_to: "Can I take the tablets with food?" }];
    service.memories = memories;
    const [fresh, cached] = [await loop.search("q"), await loop.search("q")];
    service.fault = faults.status(500);
    skipAhead(2_000);
    expect([fresh, cached, await loop.search("q")]).toMatchObject([memories, memories, memories]);
    expect([service.searches.length, service.requests.length]).toEqual([1, 2]);
  });

  test("is bounded", async () => {
    const fetch = vi.fn(async () => new Response("{}"));
    const { loop } = await startClient({ cache: { ttlMs: 600_000 }, fetch });
    for (const n of [...range(1_500), 0, 1_499]) await loop.search(`q${n}`);
    expect(fetch).toHaveBeenCalledTimes(1_501);
  });
});
