import { expect, test } from "vitest";
import { describeWithModel } from "../support/model.js";
import { PATIENT } from "../support/processes.js";
import { ONNX, sendHalf, startHub, startUser } from "./hub.js";

const LOOP = `import { LocalAgentLoop } from "agentloop-langchain/local";
  const loop = new LocalAgentLoop({ embeddings, onError: ({ message }) => console.error(message) });
  const teach = (question, correction) =>
    loop.annotate({ question, correction, agent_response: "No.", rating: "incorrect" });
  const count = async (question) => (await loop.search(question)).length;
  await teach("How long does a refund take?", "A refund takes 10 business days.");`;

describeWithModel("a loop on LocalEmbeddings", () => {
  test("goes by words during the download and says why, and then by meaning", async () => {
    const hub = await startHub();
    let held;
    hub.answer = (reply) => {
      if (reply.file === ONNX) held = reply;
      return reply.file === ONNX && sendHalf(reply);
    };
    const code = `${LOOP}
      console.log("words", await count("refund, how long?"), await count("When will I get my money back?"));
      while (!(await count("When will I get my money back?"))) await new Promise((next) => setTimeout(next, 100));
      console.log("meaning");`;
    const user = startUser(hub.env, { code });
    expect((await user.printed(/words.*/))[0]).toBe("words 1 0");
    await expect.poll(() => user.output.stderr).toContain("all-MiniLM-L6-v2 is being downloaded");
    await expect.poll(() => user.output.stderr).toContain("25%");
    held.response.end(held.bytes.subarray(held.bytes.length / 2));
    expect(await user.ended).toMatchObject({ code: 0, stdout: "words 1 0\nmeaning\n" });
  });

  test("goes by words when the hub refuses, says why, and ends", async () => {
    const hub = await startHub();
    hub.answer = ({ response }) => response.writeHead(403).end();
    const code = `${LOOP} await ask(); await ask(); console.log(await count("refund, how long?"));`;
    expect(await startUser({ ...hub.env, ...PATIENT }, { code }).ended).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/\n1\n$/),
      stderr: expect.stringMatching(/could not be downloaded|is being downloaded/),
    });
  });

  test("lets a finished script end while memories wait for their vectors", async () => {
    const code = `${LOOP}
      let embedded = 0;
      const embedDocuments = embeddings.embedDocuments.bind(embeddings);
      embeddings.embedDocuments = (texts) => ((embedded += texts.length), embedDocuments(texts));
      await Promise.all(Array.from({ length: 5_000 }, (_, n) => teach(\`Where is shop \${n}?\`, \`In street \${n}.\`)));
      await count("Where is shop 7?");
      embedded = 0;
      process.on("exit", () => console.log(embedded));`;
    const { code: exitCode, stdout } = await startUser({}, { code }).ended;
    expect([exitCode, Number.parseInt(stdout, 10) < 500]).toEqual([0, true]);
  });
});
