import { expect, test } from "vitest";
import { dump, openLocal } from "../support/databases.js";
import { startCommand, startServer } from "../support/processes.js";
import { startClient } from "../support/service.js";

async function start() {
  const server = await startServer({ env: { AGENTLOOP_FEEDBACK_SECRET: "secret" } });
  const command = (...args) => startCommand([...args, "--database", server.database]).ended;
  const apiKey = (await command("keys", "add", "shop", "--role", "app")).stdout.trim();
  const client = async () => (await startClient({ apiKey, feedbackSigningSecret: "secret" }, server)).loop;
  const json = async (path, body?) => (await server.call(path, body)).json();
  return { server, command, client, json, queue: () => openLocal(server.database).pendingTurns() };
}

test("an app key votes by id, from the client that logged the answer or from another", async () => {
  const { server, client, json, queue } = await start();
  const [answering, voting] = [await client(), await client()];
  await answering.logTurn("The fee?", "Six.", { user_id: "ana", metadata: { answer_id: "a1" } });
  await answering.feedback("a1", { vote: "down", comment: "Five." });
  expect(await queue()).toMatchObject([{ count: 1, comments: [{ text: "Five.", user_id: "ana" }] }]);
  expect((await json("/review/overview")).days.at(-1)).toMatchObject({ turns: 1, complaints: 1 });

  await voting.feedback("a1", { vote: "up" });
  expect((await queue())[0].signals).toEqual({ thumbs_up: true });
  expect((await json("/review/overview")).days.at(-1)).toMatchObject({ turns: 1, complaints: 0 });
  expect(await json("/review/turns")).toMatchObject({ signals: ["thumbs_up"] });

  const refused = [{ answer_id: "a2", vote: "up" }, { answer_id: "a1", vote: 1 }, { vote: "up" }];
  const replies = await Promise.all(refused.map((body) => server.call("/v1/feedback", body)));
  expect(replies.map(({ status }) => status)).toEqual([404, 422, 422]);
});

test("the signed page takes a comment, and a changed vote, behind a proxy that hides its name", async () => {
  const { client, queue } = await start();
  const link = await (await client()).feedbackUrl("The fee?", "Six.");
  const [, sig] = /name="sig" value="(\w+)"/.exec(await (await fetch(link)).text()) ?? [];
  const Origin = "http://help.example";
  const vote = async (form, headers = {}) =>
    (await fetch(link, { method: "POST", body: new URLSearchParams(form), headers: { Origin, ...headers } }))
      .status;
  expect([await vote({ vote: "down" }), await queue()]).toEqual([403, []]);

  expect(await vote({ sig, vote: "down", comment: "<b>Five</b>,\r\nnot six." })).toBe(200);
  expect(await queue()).toMatchObject([{ comments: [{ text: "<b>Five</b>,\nnot six.", vote: "down" }] }]);
  expect(await vote({ vote: "up" }, { Referer: `${Origin}/feedback${new URL(link).search}` })).toBe(200);
  expect((await queue()).map(({ count, signals, comments }) => [count, signals, comments])).toEqual([
    [1, { thumbs_up: true }, undefined],
  ]);
});

test("a verdict is refused once another answer, complaint or comment has joined its turn", async () => {
  const { server, json } = await start();
  const log = (agent_response, answer_id) =>
    json("/v1/turns", { question: "The fee?", agent_response, user_id: answer_id, metadata: { answer_id } });
  const { turn_id } = await log("Five.", "ana");
  const approveAfter = async (change) => {
    const [{ version }] = (await json("/review/turns")).turns;
    await change();
    return (await server.call(`/review/turns/${turn_id}/approve?seen=${version}`, {})).status;
  };
  const vote = (answer_id, comment?) => () => json("/v1/feedback", { answer_id, vote: "down", comment });
  for (const change of [() => log("Six.", "bo"), vote("bo"), vote("ana"), vote("bo", "No!")])
    expect(await approveAfter(change)).toBe(409);
  expect([await approveAfter(() => log("Six.", "cy")), (await json("/review/turns")).total]).toEqual([
    200, 0,
  ]);
});

test("erase-user finds a question that was saved after a colleague's verdict, and names what it keeps", async () => {
  const { server, command, json } = await start();
  const question = "Is my zebra insured?";
  const { turn_id } = await json("/v1/turns", { question, agent_response: "No.", user_id: "ana" });
  await json(`/review/turns/${turn_id}/correct`, { correction: "Yes." });
  const { memory_id } = await json("/review/memories", { question, correction: "Ana is insured." });
  const { stdout } = await command("erase-user", "ana");
  expect(stdout).toMatch(new RegExp(`Kept:[^]*the fact of ${memory_id}: a reviewer`));
  expect(await dump(server.database)).not.toMatch(/zebra/);
});
