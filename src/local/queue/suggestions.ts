// The memories to show beside a group of turns, each once.
import type { Memory } from "../../loop.js";
import { toSearchRequest } from "../../protocol/requests.js";
import { eachInSlices } from "../../support/slices.js";
import type { Engine } from "../engine.js";
import { toPublicMemory, wordingOf } from "../review/wordings.js";
import { writtenAt } from "../store/memory-times.js";
import { answersOf, followsOf } from "../store/read-turn.js";
import type { StoredMemory, StoredTurn } from "../store/records.js";
import { asUser, isFor, textToCompare } from "./question.js";
import type { Vectors } from "./vectors.js";

const MAX_SUGGESTED = 3;
/** More, since some may be another tenant's. */
const MAX_FOUND = 10;
const MAX_TURNS_SEARCHED = 6;
/** Below what search returns, since a wording is attached when search misses it. A model sees some likeness in most. */
const MIN_SCORE = { byWords: 0.2, byMeaning: 0.45 };

export interface Suggestion extends StoredMemory {
  score?: number;
  inPrompt: boolean;
  /** Search finds it for this question today. */
  isDrawn: boolean;
  /** It was in the prompt with another fact. */
  hasChanged: boolean;
  /** Saving the draft would replace it. */
  isReplaced: boolean;
}

export interface Suggestions {
  memories: Suggestion[];
  /** How many memories were in the prompt, deleted ones too. Missing when the client did not say. */
  injected?: number;
}

/** The correction as far as it is written. */
export interface Draft {
  correction: string;
  user_id?: string;
  tags: string[];
  /** The id of the memory that it is meant to replace. */
  replaces?: string;
}

export async function suggest(
  engine: Engine,
  vectors: Vectors,
  turns: [StoredTurn, ...StoredTurn[]],
  { correction, replaces = "", ...scope }: Draft,
): Promise<Suggestions> {
  const [turn] = turns;
  const lists = answersOf(turn).map(({ memory_ids }) => memory_ids);
  const injected = new Set(lists.flatMap((ids) => ids ?? []));
  const { memories: all } = await engine.lookup.indexed();
  const fits = ({ id }: Memory): boolean => isFor(engine, all.get(id) ?? turn, turn);
  const drawn = (await engine.searchAs(turn, MAX_FOUND)).filter(fits).slice(0, MAX_SUGGESTED);
  const found = [
    ...drawn,
    ...(await nearestTo(engine, vectors, turns.slice(0, MAX_TURNS_SEARCHED))).filter(fits),
  ];
  const { query } = toSearchRequest(correction);
  const likeDraft = await engine.search(asUser(engine, turn.user_id, query, MAX_SUGGESTED));
  const replaced = await engine.lookup.memoryInScope({
    ...scope,
    question: turn.question,
    follows: followsOf(turn),
  });

  const suggested = [...new Set(found.map(({ id }) => id))].slice(0, MAX_SUGGESTED);
  const ids = new Set([
    // The keys act on the first, and a memory written since the turn is likelier to fit than those it was given.
    drawn[0]?.id ?? "",
    ...injected,
    ...suggested,
    ...likeDraft.map(({ id }) => id),
    replaced?.id ?? "",
    replaces,
  ]);
  const memories = (await engine.lookup.memories([...ids])).map((memory) => ({
    ...toPublicMemory(memory),
    score: [...found, ...likeDraft].find(({ id }) => id === memory.id)?.score,
    inPrompt: injected.has(memory.id),
    isDrawn: drawn.some(({ id }) => id === memory.id),
    hasChanged: injected.has(memory.id) && writtenAt(memory) > turn.updated_at,
    isReplaced: memory.id === replaced?.id,
  }));
  return { memories, injected: lists.some(Boolean) ? injected.size : undefined };
}

/** Best first, by what the turns find together. */
async function nearestTo(engine: Engine, vectors: Vectors, turns: StoredTurn[]): Promise<Memory[]> {
  const hits: Memory[] = [];
  await eachInSlices(turns, (turn) => {
    const wording = wordingOf(turn);
    const request = asUser(engine, turns[0]?.user_id, wording, MAX_FOUND);
    const vector = vectors.get(textToCompare(wording));
    const minScore = vector ? MIN_SCORE.byMeaning : MIN_SCORE.byWords;
    hits.push(
      ...engine.searchWith(request, { vector, loosely: true }).filter(({ score = 0 }) => score >= minScore),
    );
  });
  const support = ({ id }: Memory): number =>
    hits.reduce((sum, hit) => sum + (hit.id === id ? (hit.score ?? 0) : 0), 0);
  return hits.sort((first, second) => support(second) - support(first));
}
