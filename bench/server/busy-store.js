// How long a search waits while SQLite has other work to do.
import { writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { interleave, range, timed } from "../support/harness.js";
import { sentence } from "../support/prose.js";
import { databaseWith } from "./format-1.js";
import { newFile, slowestDuring, startCommand, startServer } from "./running.js";

const DAY_MS = 24 * 60 * 60_000;
const FILTERS = ["", "?text=element", "?tag=team-3", "?signal=thumbs_down", "?offset=1000"];

async function startWarm(checkout, database) {
  const server = await startServer(checkout, database);
  for (const _ of range(200)) await server.search();
  return server;
}

/** The route that the checkout's page loads its queue from. */
const queueRoute = (server) =>
  server.call("/review/groups").then(
    () => "/review/groups",
    () => "/review/turns",
  );

export async function bigQueue(checkout) {
  const small = await startWarm(checkout, databaseWith({ turns: 20_000, memories: 1_000 }));
  const large = await startWarm(checkout, databaseWith({ turns: 200_000, memories: 1_000 }));
  const route = await queueRoute(small);
  const loadPages = async () => {
    for (const filter of FILTERS) await large.call(route + filter);
  };
  const slowest = await slowestDuring(loadPages(), large.search);
  const ms = await interleave(15, {
    small: () => timed(() => small.call(route)),
    large: () => timed(() => large.call(route)),
  });
  await Promise.all([small.stop(), large.stop()]);
  return {
    "slowest search while the page loads 200,000 turns, ms": slowest,
    "queue page at 200,000 turns, ms": ms.large,
    "× the page at 20,000": ms.large / ms.small,
  };
}

export async function massExpiry(checkout) {
  const server = await startWarm(
    checkout,
    databaseWith({ turns: 200_000, loggedAt: Date.now() - 31 * DAY_MS }),
  );
  const logged = server.call("/v1/turns", { question: "q", agent_response: "a" });
  const slowest = await slowestDuring(
    logged.then(() => sleep(10_000)),
    server.search,
  );
  await server.stop();
  return { "slowest search while 200,000 turns expire, ms": slowest };
}

export async function bigImport(checkout) {
  const [file, database] = [newFile("faq.csv"), newFile("loop.db")];
  const rows = range(100_000).map((number) => `${sentence(10)} ${number},${sentence(15)}`);
  writeFileSync(file, ["question,correction", ...rows].join("\n"));
  const server = await startWarm(checkout, database);
  const imported = async () => {
    if (await startCommand(checkout, ["import", file, "--database", database]).ended)
      throw new Error("The import failed.");
    // The list waits until the server has read them all.
    await server.call("/review/memories?limit=1");
    await server.search();
  };
  const work = imported();
  const [search, turn] = await Promise.all([
    slowestDuring(work, server.search),
    slowestDuring(work, () => server.call("/v1/turns", { question: "q", agent_response: "a" })),
  ]);
  const [question] = rows[0].split(",");
  const replacing = server.remember(question, "Another fact.").then(() => server.search(question));
  const replace = await slowestDuring(replacing, server.search);
  await server.stop();
  return {
    "slowest search during an import of 100,000 rows, ms": search,
    "slowest turn during it, ms": turn,
    "slowest search during a replace after it, ms": replace,
  };
}
