import { FIRST_TURNS, TURNS, turnsASecond } from "../server/postgres.js";
import { checkoutsWith } from "../server/running.js";
import { median, range, round } from "../support/harness.js";

const ROUNDS = 3;

/** The checkouts take turns, so that a busy moment hits them alike. */
export default async function writes({ against }) {
  if (!process.env.TEST_POSTGRES_URL) return console.log("Left out: it needs TEST_POSTGRES_URL.");
  const runs = {};
  for (const _ of range(ROUNDS))
    for (const [name, checkout] of checkoutsWith(against))
      runs[name] = [...(runs[name] ?? []), await turnsASecond(checkout)];
  const table = {};
  for (const [name, results] of Object.entries(runs))
    for (const row of Object.keys(results[0]))
      table[row] = { ...table[row], [name]: round(median(results.map((result) => result[row]))) };
  console.table(table);
  for (const row of runs.older ? [TURNS, FIRST_TURNS] : []) {
    const ratios = runs.older.map((older, index) => round(runs.this[index][row] / older[row]));
    console.log(`× the older checkout in each round, ${row}: ${ratios.join(", ")}`);
  }
}
