import { expect, test } from "vitest";
import { describeWithModel } from "../support/model.js";
import { startUser } from "./hub.js";

/** More work than a test lives to see. */
const BULK = 'embeddings.embedDocuments(Array(200_000).fill("Some more words. ".repeat(30)))';

describeWithModel("a script that embeds", () => {
  test("ends by itself once it has its answer", async () => {
    expect(await startUser({}).ended).toEqual({ code: 0, stdout: "384\n", stderr: "" });
  });

  test("gets a question and a short job answered during a bulk job, and can exit within it", async () => {
    const code = `await ask(); ${BULK}.then(() => console.log("bulk"));
      await ask();
      console.log((await embeddings.embedDocuments(["One.", "Two."])).length);
      process.exit(7);`;
    expect(await startUser({}, { code }).ended).toEqual({ code: 7, stdout: "384\n384\n2\n", stderr: "" });
  });

  test("keeps its exit code when it exits while the model loads", async () => {
    const exitAfter = (ms) =>
      startUser({}, { code: `${BULK}; setTimeout(() => process.exit(7), ${ms});` }).ended;
    for (const ms of [100, 250, 500]) expect(await exitAfter(ms)).toMatchObject({ code: 7, stderr: "" });
  });

  test("keeps its own thread for itself, and one more for any number of instances", async () => {
    const code = `let threads = 0;
      process.on("worker", () => threads++);
      await Promise.all(Array.from({ length: 20 }, () => new LocalEmbeddings().embedQuery("Hello")));
      const before = performance.eventLoopUtilization();
      await embeddings.embedDocuments(Array(20).fill("Some more words. ".repeat(30)));
      console.log(threads, performance.eventLoopUtilization(before).idle > 0);`;
    expect((await startUser({}, { code }).ended).stdout).toBe("1 true\n");
  });

  test("gets a new thread when the model's has died", async () => {
    const code = `let thread; process.on("worker", (started) => { thread = started; });
      await ask(); await thread.terminate(); await ask();`;
    expect(await startUser({}, { code }).ended).toMatchObject({ code: 0, stdout: "384\n384\n" });
  });

  test("tells the runtime to send no telemetry", async () => {
    const code = "await ask(); console.log(process.env.ORT_DISABLE_TELEMETRY);";
    expect((await startUser({ ORT_DISABLE_TELEMETRY: undefined }, { code }).ended).stdout).toBe("384\n1\n");
  });
});
