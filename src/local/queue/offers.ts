// Which pending turns a memory may answer too. Likeness is right about six times in ten, so these are only offered.

import { toUnit } from "../search/words/vectors.js";
import type { StoredMemory } from "../store/records.js";
import { sumOf } from "./likeness.js";
import { questionsOf } from "./questions.js";
import { contextOf, type Entry, type QueueWindow } from "./window.js";

const MIN_SCORE = 0.22;
/** How much of a score comes from the subject as a whole. The rest comes from the closest single question. */
const SUBJECT_SHARE = 0.6;
/** How much it counts against a turn to be closer to one that was passed over than to any that fits. */
const PASSED_WEIGHT = 0.5;

/** What the reviewer has said so far of the turns on offer, by id. */
export interface Ticks {
  ticked: string[];
  /** Seen, and left unticked. */
  passed: string[];
}

/** Best first, without the turns in `ticks`. */
export async function rankOffers(window: QueueWindow, memory: StoredMemory, ticks: Ticks): Promise<Entry[]> {
  const entriesOf = (ids: string[]): Entry[] => ids.flatMap((id) => window.entries.get(id) ?? []);
  const fitting = [
    ...(await window.vectorsOf(questionsOf(memory))),
    ...entriesOf(ticks.ticked).map(({ vector }) => vector),
  ];
  const toSubject = window.likeness.compare(
    toUnit(sumOf([...fitting, ...(await window.vectorsOf([memory.fact]))])),
  );
  const toFitting = await window.closenessTo(fitting);
  const toPassed = await window.closenessTo(entriesOf(ticks.passed).map(({ vector }) => vector));

  function scoreOf({ slot }: Entry): number {
    const [subject = 0, closest = 0, passed = 0] = [toSubject[slot], toFitting[slot], toPassed[slot]];
    const doubt = PASSED_WEIGHT * Math.max(0, passed - closest);
    return SUBJECT_SHARE * subject + (1 - SUBJECT_SHARE) * closest - doubt;
  }
  const seen = new Set([...ticks.ticked, ...ticks.passed]);
  const contexts = ["", contextOf(memory.follows)];
  return [...window.entries.values()]
    .filter(({ id, context }) => !seen.has(id) && contexts.includes(context))
    .map((entry) => ({ entry, score: scoreOf(entry) }))
    .filter(({ score }) => score >= MIN_SCORE)
    .sort((first, second) => second.score - first.score)
    .map(({ entry }) => entry);
}
