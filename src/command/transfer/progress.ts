const ROWS_PER_STEP = 1_000;
const QUIET_MS = 1_000;

/** Gives a function to call for each row. It is silent for a small file, and then prints at most once a second. */
export function progress(describe: (rows: number) => string): () => void {
  let [rows, printedAt] = [0, -Infinity];
  return () => {
    rows += 1;
    if (rows % ROWS_PER_STEP !== 0 || performance.now() - printedAt < QUIET_MS) return;
    printedAt = performance.now();
    console.error(describe(rows));
  };
}
