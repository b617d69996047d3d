// What the review methods take.
import type { Annotation } from "../loop.js";
import type { MemoryEdit, MemoryFilter } from "../protocol/memories.js";
import type { Paging } from "../support/paging.js";
import type { TurnFilter } from "./store/turn-tables.js";

export type { MemoryEdit, MemoryFilter, Paging, TurnFilter };

export interface Correction extends Pick<Annotation, "correction" | "root_cause" | "reviewer" | "metadata"> {
  /** Default: `incorrect`. */
  rating?: Annotation["rating"];
  /** The question that the fact answers. Models see it, so it should hold nothing personal. Default: none. */
  applies_to?: string;
  /** The id of the memory that takes the new fact; the turn's question joins its wordings. Default: none. */
  replaces?: string;
  /** Tags of the memory. Default: those of the memory that it `replaces`, else the turn's, without a tenant's that merged since it was listed. */
  tags?: string[];
  /** The user that the memory is stored under, or `null` for none. Default: as for `tags`. */
  user_id?: string | null;
}

export interface Listed {
  tags: string[];
  answer_key: string;
  /** Askings with a greater id came after the listing. */
  until: string;
}

/** Who acts, and on what they have seen. */
export interface Acting {
  /** The name of their key. */
  reviewer?: string;
  /** By id, the version of each turn or memory that they saw. The act is refused if one has changed since. */
  seen?: Record<string, string | undefined>;
  /** For a script, which names no version: the turn as it was last listed. */
  listed?: Listed;
  /** Lets a written correction stand although a colleague has resolved its turn. */
  overrule?: boolean;
}
