/** Sizes in UTF-16 code units, or in entries. `docs/options.md` lists them for users. */
export const LIMITS = {
  query: 8_000,
  question: 32_000,
  answer: 100_000,
  correction: 32_000,
  /** What a user writes beside a vote. */
  comment: 2_000,
  id: 1_000,
  /** A tag, or a signal's name or text. */
  label: 500,
  /** Tags, or signals, on one turn. */
  labels: 100,
  /** The tags of a memory or a search, and their length together. More are refused, since a cut changes who finds it. */
  tags: 1_000,
  tagsLength: 64_000,
  /** A turn's metadata as JSON. */
  metadata: 64_000,
  metadataDepth: 16,
  /** Values read from one metadata object; shared references can multiply without a cycle. */
  metadataValues: 10_000,
  /** The service's cap on one search. */
  memories: 10,
} as const;

export const DEFAULT_SEARCH_LIMIT = 3;
