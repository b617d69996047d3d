// A file and its checked rows are held outside the heap. What the heap must hold is limited by its size.
import { getHeapStatistics } from "node:v8";

const MB = 2 ** 20;
const HEAP = getHeapStatistics().heap_size_limit;
/** The program itself, young objects and one batch of rows. */
const WORKING_ROOM = 160 * MB;
/** The keys by which a later row is known to repeat it. */
const BYTES_KEPT_OF_A_ROW = 450;
const MAX_MAP_SIZE = 16_000_000;
const MIN_ROWS = 20_000;

export const MAX_ROWS = Math.min(
  MAX_MAP_SIZE,
  Math.max(MIN_ROWS, Math.floor((HEAP - WORKING_ROOM) / BYTES_KEPT_OF_A_ROW)),
);

/** A row is copied several times while it is checked. */
export const MAX_ROW_BYTES = Math.floor(HEAP / 16);

/** A workbook is read whole. */
export const MAX_WORKBOOK_BYTES = Math.floor(HEAP / 16);
export const MAX_WORKBOOK_CELLS = Math.floor(HEAP / 64);

export const inMegabytes = (bytes: number): string => `${Math.round(bytes / MB)} MB`;

export const MORE_HEAP = "give Node a larger heap with NODE_OPTIONS=--max-old-space-size=MEGABYTES";

export const ROW_TOO_LARGE = `it is larger than ${inMegabytes(MAX_ROW_BYTES)}. Look for a quote that is not closed`;

export function requireRowsFit(rows: number): void {
  if (rows <= MAX_ROWS) return;
  throw new Error(`The file is too large: the limit is ${MAX_ROWS} rows. Split it, or ${MORE_HEAP}.`);
}
