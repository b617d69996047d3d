// Lets the caller of a chain, agent or graph see what our parts did in that call. Internal.
import type { Memory } from "../loop.js";
import { processWide } from "../support/process-wide.js";

/** What the parts have done so far in a watched call. */
export interface Sighting {
  /** One of our parts was given the config. */
  seen: boolean;
  /** The loop was asked. */
  searched: boolean;
  /** What was handed on to a prompt or a model, after `minScore` and the budget. */
  injected: Memory[];
  /** The user to search as, whatever the application sets. */
  readonly searchUserId?: string;
}

export interface Watch {
  /** To be passed to the call. A call that carries it logs no turn, even after `stop`. */
  config: { metadata: Record<string, unknown>; tags: string[] };
  sighting: Sighting;
  /** Frees the watch. */
  stop(): void;
}

const METADATA_KEY = "agentloop_watch";
const TAG_PREFIX = `${METADATA_KEY}:`;

const sightings = processWide("watches", () => new Map<string, Sighting>());

const nothingYet = (): Sighting => ({ seen: false, searched: false, injected: [] });

/** The id is plain text, which survives any copy, and is given twice, as an application may replace either field. */
export function watchCall({ searchUserId }: { searchUserId?: string } = {}): Watch {
  const id = crypto.randomUUID();
  const sighting = { ...nothingYet(), searchUserId };
  sightings().set(id, sighting);
  return {
    config: { metadata: { [METADATA_KEY]: id }, tags: [TAG_PREFIX + id] },
    sighting,
    stop: () => void sightings().delete(id),
  };
}

/** Notes that a part was given this config. Undefined for a call that nobody watches. */
export function noticeWatch(metadata?: Record<string, unknown>, tags?: string[]): Sighting | undefined {
  const isOurs = (tag: unknown): boolean => typeof tag === "string" && tag.startsWith(TAG_PREFIX);
  const id = metadata?.[METADATA_KEY] ?? tags?.find(isOurs)?.slice(TAG_PREFIX.length);
  if (typeof id !== "string") return undefined;
  const sighting = sightings().get(id) ?? nothingYet();
  sighting.seen = true;
  return sighting;
}
