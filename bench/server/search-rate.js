import { median, range } from "../support/harness.js";
import { sentence } from "../support/prose.js";
import { connectTo, newFile, rate, startNode, startServer } from "./running.js";

const IDLE_SERVER = `
  const server = http.createServer((request, response) =>
    request.resume().on("end", () => response.setHeader("Content-Type", "application/json").end('{"memories":[]}')));
  server.listen(0, "127.0.0.1", () => console.log("http://127.0.0.1:" + server.address().port));`;

export async function searchesASecond(checkout) {
  const servers = [
    await startServer(checkout, newFile("loop.db")),
    await connectTo(startNode(["--eval", IDLE_SERVER])),
  ];
  for (const _ of range(1_000)) await servers[0].remember(sentence(10), sentence(15));
  const queries = range(500).map(() => sentence(9));
  const rates = servers.map(() => []);
  for (const _ of range(5)) {
    for (const [index, { search }] of servers.entries())
      rates[index].push(await rate(16, 2, (count) => search(queries[count % queries.length])));
  }
  await Promise.all(servers.map(({ stop }) => stop()));
  const [ours, idle] = rates.map(median);
  return { "searches a second at 1,000 memories": ours, "× a server that does nothing": ours / idle };
}
