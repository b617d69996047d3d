import { readFileSync, truncateSync, utimesSync, writeFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { expect, test } from "vitest";
import { listen, scratch } from "../support/helpers.js";
import { describeWithModel } from "../support/model.js";
import { ONNX, sendHalf, startHub, startUser } from "./hub.js";

const WORKED = { code: 0, stdout: "384\n" };
const NOWHERE = { HF_ENDPOINT: "http://127.0.0.1:9" };
const OTHER = '{ model: "acme/small", revision: "v2" }';
const isOnnx = (path) => path.endsWith(".onnx");
const isPart = (path) => path.endsWith(".part");
const flipOneBit = (bytes) => Buffer.concat([bytes.subarray(0, -1), Buffer.of(bytes.at(-1) ^ 1)]);

describeWithModel("the download", () => {
  test("takes the pinned revision once, shows its progress, and is not needed again", async () => {
    const hub = await startHub();
    const first = await startUser(hub.env, { code: "await Promise.all([ask(), ask()]);" }).ended;
    expect(first.stdout).toBe("384\n384\n");
    expect(first.stderr.match(/\d+(?=% of 23 MB)/g)).toEqual(["0", "25", "50", "75", "100"]);
    expect(await startUser(hub.env).ended).toEqual({ ...WORKED, stderr: "" });
    expect(hub.asked).toEqual(
      Array(3).fill(expect.stringMatching(/^\/Xenova\/all-MiniLM-L6-v2\/resolve\/751bff37\w{32}\//)),
    );
  });

  test("does not start at construction", async () => {
    const hub = await startHub();
    expect(await startUser(hub.env, { code: "" }).ended).toMatchObject({ code: 0 });
    expect(hub.asked).toEqual([]);
  });

  test("goes to cacheDirectory, and survives an onProgress that throws", async () => {
    const hub = await startHub();
    const options = `{ cacheDirectory: ${JSON.stringify(scratch())}, onProgress(progress) {
      if (progress.loaded === progress.total) console.log(progress.file);
      throw new Error("Oh.");
    } }`;
    const { stdout, stderr } = await startUser(hub.env, { options }).ended;
    expect(stdout).toContain(`${ONNX}\n384\n`);
    expect([stderr, hub.cached()]).toEqual(["[agentloop] LocalEmbeddings: onProgress threw.\n", []]);
  });

  test.for([
    ["is cut", (reply) => sendHalf(reply).then(() => reply.response.destroy()), "broke off"],
    ["has one wrong bit", ({ bytes, response }) => response.end(flipOneBit(bytes)), "wrong checksum"],
    ["is refused", ({ response }) => response.writeHead(503).end(), "HTTP 503"],
    [
      "is a sign-in page",
      ({ response }) => response.writeHead(200, { "Content-Type": "text/html" }).end("<p>"),
      "a web page",
    ],
  ] as any[])("that %s is reported, and the next call gets the model", async ([, fault, message]) => {
    const hub = await startHub();
    hub.answer = (reply) => {
      if (reply.file !== ONNX) return false;
      hub.answer = undefined;
      return fault(reply);
    };
    const { stdout } = await startUser(hub.env, { code: "await ask(); await ask();" }).ended;
    expect(stdout.split("\n")).toEqual([expect.stringContaining(message), "384", ""]);
    expect(hub.cached().filter(isPart)).toEqual([]);
  });

  test("that falls silent is given up, and the script ends", async () => {
    const hub = await startHub();
    hub.answer = sendHalf;
    const { stdout } = await startUser({ ...hub.env, HF_HUB_DOWNLOAD_TIMEOUT: "0.2" }).ended;
    expect([stdout, hub.cached()]).toEqual([expect.stringContaining("sent nothing for 0.2 s"), []]);
  });

  test("that keeps failing is not tried again for every call", async () => {
    const hub = await startHub();
    hub.answer = ({ response }) => response.writeHead(500).end();
    const code = `let now = Date.now(); Date.now = () => now;
      for (let call = 0; call < 20; call++) await ask();
      now += 5 * 60_000; await ask();`;
    const { stdout } = await startUser(hub.env, { code }).ended;
    expect([stdout.match(/HTTP 500/g)?.length, hub.asked.length]).toEqual([21, 3]);
  });

  test("of a process that was killed does no harm, and its remains are cleared", async () => {
    const hub = await startHub();
    hub.answer = (reply) => reply.file === ONNX && sendHalf(reply);
    const killed = startUser(hub.env);
    await expect.poll(() => killed.output.stderr).toContain("25%");
    await killed.stop("SIGKILL");
    expect(hub.cached().filter(isOnnx)).toEqual([]);
    utimesSync(hub.cached().find(isPart), 0, 0);
    hub.answer = undefined;
    expect(await startUser(hub.env).ended).toMatchObject(WORKED);
    expect(hub.cached().filter(isPart)).toEqual([]);
  });

  test("by two processes at once serves both", async () => {
    const hub = await startHub();
    const halfway: any[] = [];
    hub.answer = async (reply) => {
      if (reply.file !== ONNX) return false;
      await sendHalf(reply);
      if (halfway.push(reply) === 2)
        for (const { bytes, response } of halfway) response.end(bytes.subarray(bytes.length / 2));
      return true;
    };
    expect(await Promise.all([1, 2].map(() => startUser(hub.env).ended))).toMatchObject([WORKED, WORKED]);
    expect(hub.cached()).toHaveLength(3);
  });

  test.for([
    ["the default model", ""],
    ["another model", OTHER],
  ])("of %s serves offline, and is repeated when a file is damaged", async ([, options]) => {
    const hub = await startHub();
    const run = (env = {}) => startUser({ ...hub.env, ...env }, { options }).ended;
    await run();
    expect(await run(NOWHERE)).toMatchObject(WORKED);
    const model = hub.cached().find(isOnnx);
    writeFileSync(model, flipOneBit(readFileSync(model)));
    expect((await run(NOWHERE)).stdout).toContain("out of reach");
    for (const path of hub.cached()) truncateSync(path, 10);
    expect(await run()).toMatchObject(WORKED);
  });

  test("of another model finds its file and settings behind redirects", async () => {
    const hub = await startHub();
    const store = await startHub();
    hub.answer = ({ file, response }) =>
      ({
        [ONNX]: () => response.writeHead(404).end(),
        "onnx/model.onnx": () =>
          response.writeHead(302, { Location: `${store.url}/resolve/x/${ONNX}` }).end(),
        "1_Pooling/config.json": () => response.writeHead(307, { Location: "/resolve/x/moved" }).end(),
        moved: () => response.end('{ "pooling_mode_max_tokens": true }'),
      })[file]?.();
    const { stdout } = await startUser(hub.env, { options: OTHER }).ended;
    expect(stdout).toContain("It pools by max_tokens");
    expect(hub.asked[0]).toBe("/acme/small/resolve/v2/tokenizer.json");
    expect(hub.cached().map((path) => basename(path))).toContain("model.onnx");
  });

  test("of another model is held to the checksum that the hub states", async () => {
    const hub = await startHub();
    const headers = { Location: `/resolve/stored/${ONNX}`, "X-Linked-Etag": `"${"0".repeat(64)}"` };
    hub.answer = ({ request, response }) =>
      request.url.endsWith(`v2/${ONNX}`) && response.writeHead(302, headers).end();
    expect((await startUser(hub.env, { options: OTHER }).ended).stdout).toContain("wrong checksum");
  });

  test("of a model without ONNX files says so", async () => {
    const hub = await startHub();
    hub.answer = ({ file, response }) => isOnnx(file) && response.writeHead(404).end();
    expect((await startUser(hub.env, { options: OTHER }).ended).stdout).toContain(
      "a model that has ONNX files",
    );
  });

  test.for([
    ["HTTP_PROXY", {}, true],
    ["HTTP_PROXY unless NO_PROXY names the hub", { NO_PROXY: "hub.test" }, false],
  ] as any[])("follows %s", async ([, more, isProxied]) => {
    const hub = await startHub();
    const proxy = await listen(({ response }) => response.writeHead(502).end());
    let tunnels = 0;
    proxy.server.on("connect", (_request, socket) => {
      tunnels++;
      socket.write("HTTP/1.1 200 OK\r\n\r\n");
      hub.server.emit("connection", socket);
    });
    const env = { HF_ENDPOINT: `${hub.url.replace("127.0.0.1", "hub.test")}/`, HTTP_PROXY: proxy.url };
    const flags = ["--require", resolve("test/install/resolve-to-loopback.cjs")];
    expect(await startUser({ ...hub.env, ...env, ...more }, { flags }).ended).toMatchObject(WORKED);
    expect(tunnels > 0).toBe(isProxied);
  });

  test("is forbidden by HF_HUB_OFFLINE", async () => {
    const hub = await startHub();
    const { stdout } = await startUser({ ...hub.env, HF_HUB_OFFLINE: "1" }).ended;
    expect([stdout, hub.asked]).toEqual([expect.stringContaining("HF_HUB_OFFLINE forbids"), []]);
  });

  test("into a place that cannot be written names the fix", async () => {
    const hub = await startHub();
    const file = join(scratch(), "file");
    writeFileSync(file, "");
    const { stdout } = await startUser({ ...hub.env, XDG_CACHE_HOME: file }).ended;
    expect(stdout).toContain("cannot be written (ENOTDIR). Set `cacheDirectory`");
  });

  test("keeps a password in HF_ENDPOINT out of its message", async () => {
    const hub = await startHub();
    const { stdout } = await startUser({ ...hub.env, HF_ENDPOINT: hub.url.replace("//", "//me:secret@") })
      .ended;
    expect([stdout.includes("HF_ENDPOINT"), stdout.includes("secret")]).toEqual([true, false]);
  });
});
