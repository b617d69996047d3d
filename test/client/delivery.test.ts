import { FakeListChatModel } from "@langchain/core/utils/testing";
import { expect, test } from "vitest";
import { headline } from "../support/chains.js";
import { captureWarnings, range } from "../support/helpers.js";
import { faults, startClient, timingOut } from "../support/service.js";

const questions = (count) => range(count).map((n) => `q${n}`);

test("logTurn resolves with the reply, and sends no empty field", async () => {
  const { service, loop } = await startClient();
  expect(await loop.logTurn("q", "a", { user_id: "", tags: [], signals: {}, session_id: "s" })).toEqual({
    turn_id: "t1",
    status: "pending",
  });
  expect(service.turns).toEqual([{ question: "q", agent_response: "a", session_id: "s" }]);
});

test.each(Object.entries({ ...faults, status: faults.status(503), timeout: faults.status(408) }))(
  "an outage by %s costs no turn and brings no storm",
  async (_, fault) => {
    const { service, loop } = await startClient();
    service.fault = timingOut(fault);
    expect(await Promise.all(questions(100).map((question) => loop.logTurn(question, "a")))).toEqual(
      range(100).map(() => ({})),
    );
    expect(await loop.flush({ timeoutMs: 500 })).toEqual({ delivered: 0, dropped: 0, pending: 100 });
    expect(service.requests.length).toBeLessThan(30);
    service.fault = undefined;
    expect(await loop.flush()).toEqual({ delivered: 100, dropped: 0, pending: 0 });
    expect(new Set(service.questions())).toEqual(new Set(questions(100)));
  },
);

test("another 4xx is reported and not retried", async () => {
  const { service, loop, errors } = await startClient();
  service.fault = faults.status(422);
  expect(await loop.logTurn("q", "a")).toEqual({});
  expect(await loop.flush()).toEqual({ delivered: 0, dropped: 1, pending: 0 });
  expect([service.requests.length, errors]).toMatchObject([1, [{ code: "turn_dropped", status: 422 }]]);
});

test("turns that always fail hold up no other", async () => {
  const { service, loop } = await startClient();
  service.faultFor = (body) => body.agent_response === "poison" && faults.status(500);
  for (const question of questions(60))
    loop.logTurn(question, Number(question.slice(1)) < 20 ? "poison" : "fine");
  await expect.poll(() => loop.flush({ timeoutMs: 0 })).toEqual({ delivered: 40, dropped: 0, pending: 20 });
  expect(service.turns).toHaveLength(40);
});

test("a stalled service and a full queue: every answer, the overflow counted, signals kept, one warning", async () => {
  const warnings = captureWarnings();
  const { service, loop } = await startClient({ maxQueueSize: 100, onError: undefined });
  const stalled: any[] = [];
  service.faultFor = (_, path) => path === "/v1/turns" && ((response) => stalled.push(response));
  const detectSignals = ({ question }) => ({ thumbs_down: question.endsWith("00") });
  const chain = headline(loop, new FakeListChatModel({ responses: ["a"] }), { detectSignals });
  const answers = await chain.batch(
    questions(1_000).map((question) => ({ question })),
    { maxConcurrency: 20 },
  );
  expect(answers).toHaveLength(1_000);
  expect(await loop.flush({ timeoutMs: 0 })).toEqual({ delivered: 0, dropped: 900, pending: 100 });
  expect(warnings).toEqual([expect.stringContaining("queue is full")]);

  service.faultFor = undefined;
  for (const response of stalled) response.end();
  await loop.flush();
  expect(
    service
      .questions()
      .slice(0, 15)
      .filter((question) => question.endsWith("00")),
  ).toHaveLength(9);
});

test("the queue is bounded in bytes", async () => {
  const { service, loop, errors } = await startClient();
  service.fault = faults.stall;
  for (const question of questions(500)) loop.logTurn(question, "x".repeat(100_000));
  const { dropped, pending } = await loop.flush({ timeoutMs: 0 });
  expect([dropped + pending, errors.length]).toEqual([500, dropped]);
  expect(dropped).toBeGreaterThan(100);
});

test("close flushes, frees the connections, and can be called twice", async () => {
  const { service, loop, errors } = await startClient();
  service.delayMs = 50;
  loop.logTurn("q", "a");
  const totals = { delivered: 1, dropped: 0, pending: 0 };
  expect([await loop.close(), await loop.close()]).toEqual([totals, totals]);
  await expect
    .poll(() => new Promise((resolve) => service.server.getConnections((_, count) => resolve(count))))
    .toBe(0);
  await loop.logTurn("late", "a");
  expect(errors).toMatchObject([{ code: "turn_dropped" }]);
});

test("close during an outage counts what it gives up", async () => {
  const { service, loop, errors } = await startClient();
  service.fault = faults.stall;
  const logged = loop.logTurn("q", "a");
  expect(await loop.close({ timeoutMs: 50 })).toEqual({ delivered: 0, dropped: 1, pending: 0 });
  expect([await logged, errors]).toMatchObject([{}, [{ code: "turn_dropped" }]]);
});
