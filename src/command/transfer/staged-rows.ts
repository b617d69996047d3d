import type { ImportBatch } from "../../local/review/import.js";
import type { PreparedRow } from "../../local/review/import-plan.js";
import { progress } from "./progress.js";

const BATCH_ROWS = 400;
const BATCH_CHARACTERS = 1_000_000;

/** A whole file's checked rows. They wait as bytes, which do not count against the heap. */
export class StagedRows {
  count = 0;
  readonly #batches: Buffer[] = [];

  static async from(rows: AsyncIterable<PreparedRow>): Promise<StagedRows> {
    const staged = new StagedRows();
    let [open, characters] = [[] as string[], 0];
    for await (const row of rows) {
      const json = JSON.stringify(row);
      open.push(json);
      characters += json.length;
      if (open.length < BATCH_ROWS && characters < BATCH_CHARACTERS) continue;
      staged.#add(open);
      [open, characters] = [[], 0];
    }
    staged.#add(open);
    return staged;
  }

  /** Shows its progress as "`doing` row 1000 of 5000". */
  batches(doing: string): ImportBatch[] {
    const tick = progress((rows) => `${doing} row ${rows} of ${this.count}`);
    return this.#batches.map((bytes) => () => {
      const rows = unpack(bytes);
      rows.forEach(tick);
      return rows;
    });
  }

  *[Symbol.iterator](): Generator<PreparedRow> {
    for (const bytes of this.#batches) yield* unpack(bytes);
  }

  #add(rows: string[]): void {
    this.count += rows.length;
    this.#batches.push(Buffer.from(`[${rows}]`));
  }
}

const unpack = (bytes: Buffer): PreparedRow[] => JSON.parse(bytes.toString());
