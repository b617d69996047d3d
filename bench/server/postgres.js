import { randomUUID } from "node:crypto";
import { fileURLToPath } from "node:url";
import pg from "pg";
import { median, range, timed } from "../support/harness.js";
import { sentence } from "../support/prose.js";
import { rate, slowestDuring, startNode, startServer } from "./running.js";

/** Runs `work` on a new database behind the relay. */
async function withPostgres(work) {
  const url = process.env.TEST_POSTGRES_URL;
  const name = `bench_${randomUUID().slice(0, 8)}`;
  const admin = new pg.Client(url);
  await admin.connect();
  await admin.query(`CREATE DATABASE ${name}`);
  const relay = startNode([fileURLToPath(new URL("relay.js", import.meta.url))]);
  try {
    const port = (await relay.said()).trim();
    return await work(
      Object.assign(new URL(url), { hostname: "127.0.0.1", port, pathname: name }).href,
      relay,
    );
  } finally {
    await relay.stop();
    await admin.query(`DROP DATABASE ${name} WITH (FORCE)`);
    await admin.end();
  }
}

async function roundTrip(database) {
  const client = new pg.Client(database);
  await client.connect();
  const times = [];
  for (const _ of range(100)) times.push(await timed(() => client.query("SELECT 1")));
  await client.end();
  return median(times);
}

export const TURNS = "turns a second, 16 clients";
export const FIRST_TURNS = "the same in a server's first 3 s";

export const turnsASecond = (checkout) =>
  withPostgres(async (database) => {
    const servers = [await startServer(checkout, database), await startServer(checkout, database)];
    const { memory_id } = await servers[0].remember("What is the fee?", "Five.");
    const turnsOn = (count, clients, seconds = 3) =>
      rate(clients, seconds, (number, client) => {
        const about = {
          user_id: `u${client}`,
          session_id: `s${number >> 2}`,
          metadata: { memory_ids: [memory_id], answer_id: randomUUID() },
        };
        return servers[client % count].call("/v1/turns", {
          question: sentence(10),
          agent_response: sentence(40),
          ...about,
        });
      });
    const first = await turnsOn(1, 16);
    // Node takes a few thousand turns to compile the path.
    await turnsOn(2, 32, 12);
    const [one, each] = [await turnsOn(1, 16), await turnsOn(2, 32)];
    const [searches, writing] = [[], turnsOn(1, 16)];
    await slowestDuring(writing, async () => searches.push(await timed(() => servers[0].search())));
    const idle = await twentySearches(servers[0]);
    await Promise.all(servers.map(({ stop }) => stop()));
    return {
      "a round trip to PostgreSQL, ms": await roundTrip(database),
      [TURNS]: one,
      [FIRST_TURNS]: first,
      "× that on two servers with 16 clients each": each / one,
      "a search meanwhile, median ms": median(searches),
      "a search without them, median ms": median(idle.times),
    };
  });

export async function outage(checkout) {
  const rows = {};
  for (const fault of ["down", "frozen"]) {
    await withPostgres(async (database, relay) => {
      const server = await startServer(checkout, database);
      await server.remember("What is the fee?", "Five.");
      const usual = await twentySearches(server);
      relay.tell(fault);
      await (fault === "down" ? relay.ended : relay.said());
      const { answered, times } = await twentySearches(server);
      rows[`PostgreSQL ${fault}: searches answered, of 20`] = answered;
      rows[`${fault}: the first, ms`] = times[0];
      rows[`${fault}: the rest, × usual`] = median(times.slice(1)) / median(usual.times);
      await server.stop();
    });
  }
  return rows;
}

/** Each is given up after 1.5 s. */
async function twentySearches({ search }) {
  const times = [];
  let answered = 0;
  const count = ({ memories }) => {
    answered += memories.length;
  };
  for (const _ of range(20))
    times.push(
      await timed(() => search("what is the fee", AbortSignal.timeout(1_500)).then(count, () => {})),
    );
  return { answered, times };
}
