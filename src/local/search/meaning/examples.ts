// What review has shown about a model's strengths: how high a right question gets, and how high a wrong one.
import type { Scale } from "./scale.js";
import type { VectorIndex } from "./vector-index.js";
import { dot } from "./vectors.js";

/** Of each kind, the latest. More would add time and little else. */
const MAX_EXAMPLES = 100;
const MAX_COMPARED = 16;

export function learnCutOff({ memories, marks }: VectorIndex, scale: Scale): number {
  const strengthOf = (question: Float32Array, stored: Float32Array[]): number[] => {
    const compared = stored.slice(0, MAX_COMPARED);
    const cosines = compared.map((vector) => dot(question, vector));
    const best = Math.max(...cosines);
    return compared.length > 0 ? [scale.strength(best, compared[cosines.indexOf(best)] as Float32Array)] : [];
  };

  const attached: number[] = [];
  for (const { vectors } of [...memories.ready.values()].reverse()) {
    if (attached.length >= MAX_EXAMPLES) break;
    for (let place = 1; place < Math.min(vectors.length, MAX_COMPARED); place++)
      attached.push(...strengthOf(vectors[place] as Float32Array, vectors.toSpliced(place, 1)));
  }

  const marked = [...marks.ready.values()].slice(-MAX_EXAMPLES).flatMap(({ owner, vectors: [question] }) => {
    const drawn = owner.memory_ids.flatMap((id) => memories.ready.get(id)?.vectors ?? []);
    return question ? strengthOf(question, drawn) : [];
  });
  return scale.cutOff(attached, marked);
}
