import { bigImport, bigQueue, massExpiry } from "../server/busy-store.js";
import { outage } from "../server/postgres.js";
import { checkoutsWith } from "../server/running.js";
import { searchesASecond } from "../server/search-rate.js";
import { round } from "../support/harness.js";

/** Each measure runs on this checkout and then, with `--against`, on an older one. */
export default async function server({ against }) {
  const hasPostgres = Boolean(process.env.TEST_POSTGRES_URL);
  if (!hasPostgres) console.log("Left out: the measures on PostgreSQL, which need TEST_POSTGRES_URL.");
  const measures = [searchesASecond, bigQueue, massExpiry, bigImport, ...(hasPostgres ? [outage] : [])];
  for (const measure of measures) {
    const table = {};
    for (const [name, checkout] of checkoutsWith(against)) {
      for (const [row, value] of Object.entries(await measure(checkout)))
        table[row] = { ...table[row], [name]: round(value) };
    }
    console.table(table);
  }
}
