// What the review methods take.
import type { Annotation } from "../loop.js";
import type { Paging } from "../support/paging.js";

export type { Paging };

export interface Correction extends Pick<Annotation, "correction" | "root_cause" | "reviewer" | "metadata"> {
  /** Default: `incorrect`. */
  rating?: Annotation["rating"];
  /** The question that the fact answers. Models see it, so it should hold nothing personal. Default: none. */
  applies_to?: string;
  /** The id of the memory that takes the new fact; the turn's question joins its wordings. Default: none. */
  replaces?: string;
  /** Tags of the memory. Default: those of the memory that it `replaces`, else the turn's. */
  tags?: string[];
  /** The user that the memory is stored under, or `null` for none. Default: as for `tags`. */
  user_id?: string | null;
}

export interface MemoryEdit {
  /** Default: unchanged. */
  fact?: string;
  /** Default: unchanged. */
  question?: string;
  /** Default: unchanged. */
  tags?: string[];
  /** `null` removes it. Default: unchanged. */
  applies_to?: string | null;
  /** Takes the place of the whole list. Default: unchanged. */
  wordings?: string[];
  /** ISO 8601, or `null` for never. Default: unchanged. */
  expires_at?: string | null;
  /** `null` removes the user. Default: unchanged. */
  user_id?: string | null;
}

export interface MemoryFilter extends Paging {
  /** Only items with this tag. Default: any. */
  tag?: string;
  /** Only items that hold all of these words, whatever their order, case and accents. Default: any. */
  text?: string;
}

export interface TurnFilter extends MemoryFilter {
  /** Only turns on which this signal fired. Default: any. */
  signal?: string;
}

/** Who acts, and on what they have seen. The server fills it in. */
export interface Acting {
  /** The name of their key. */
  reviewer?: string;
  /** By id, the version of each turn or memory that they saw. The act is refused if one has changed since. */
  seen?: Record<string, string | undefined>;
  /** Lets a written correction stand although a colleague has resolved its turn. */
  overrule?: boolean;
}
