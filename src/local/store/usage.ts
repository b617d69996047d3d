import type { Standing, Traffic, Usage } from "./records.js";

export const UNUSED: Usage = { uses: 0, complaints: 0 };

export const TRAFFIC_FIGURES = ["turns", "with_memory", "complaints", "complaints_with_memory"] as const;

export const dayOf = (time: number): string => new Date(time).toISOString().slice(0, 10);

export function noTraffic(day: string): Traffic {
  return { day, turns: 0, with_memory: 0, complaints: 0, complaints_with_memory: 0 };
}

export function addUp(standing: Standing | undefined, more: Usage): Standing {
  const { uses, complaints } = standing ?? UNUSED;
  return { ...standing, ...more, uses: uses + more.uses, complaints: complaints + more.complaints };
}
