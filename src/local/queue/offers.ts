// Which pending turns a memory may answer too. These are less sure than ticks, so they are only offered.
import { eachInSlices } from "../../support/slices.js";
import { FULL } from "./likeness.js";
import type { Entry, QueueWindow } from "./window.js";

const MIN_SCORE = 0.4;
/** How much of a score comes from the subject as a whole. The rest comes from the closest single question. */
const SUBJECT_SHARE = 0.5;
/** How much it counts against a turn to be closer to one that was passed over than to any that fits. */
const PASSED_WEIGHT = 0.5;

/** What the reviewer has said so far of the turns on offer, by id. */
export interface Ticks {
  ticked: string[];
  /** Seen, and left unticked. */
  passed: string[];
}

/** Best first, without the turns in `ticks`. `texts` are the memory's. */
export async function rankOffers(
  window: QueueWindow,
  texts: string[],
  { ticked, passed }: Ticks,
): Promise<Entry[]> {
  const { pending, table } = window;
  const rowsOf = (ids: string[]): Uint8ClampedArray[] =>
    ids.flatMap((id) => pending.get(id) ?? []).map(({ slot }) => table.row(slot));
  const [fitting, unfitting] = [[...rowsOf(ticked), ...(await window.rowsOf(texts))], rowsOf(passed)];

  const seen = new Set([...ticked, ...passed]);
  const scored: Array<{ entry: Entry; score: number }> = [];
  await eachInSlices(pending.values(), (entry) => {
    let [closest, sum, doubt] = [0, 0, 0];
    for (const row of fitting) {
      closest = Math.max(closest, row[entry.slot] as number);
      sum += row[entry.slot] as number;
    }
    for (const row of unfitting) doubt = Math.max(doubt, (row[entry.slot] as number) - closest);
    const fit = (SUBJECT_SHARE * sum) / fitting.length + (1 - SUBJECT_SHARE) * closest;
    const score = (fit - PASSED_WEIGHT * doubt) / FULL;
    if (score >= MIN_SCORE && !seen.has(entry.id)) scored.push({ entry, score });
  });
  return scored.sort((first, second) => second.score - first.score).map(({ entry }) => entry);
}
