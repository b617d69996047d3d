// Released, so it never changes. Records are JSON in `data`; the other columns are only for finding and ranking them.
import type { Step } from "./step.js";

export const FORMAT_1: Step[] = [
  "CREATE TABLE agentloop_settings (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
  `CREATE TABLE agentloop_turns (
      id TEXT PRIMARY KEY, question_key TEXT UNIQUE, strength INTEGER NOT NULL, repeats INTEGER NOT NULL,
      updated_at BIGINT NOT NULL, labels TEXT NOT NULL, words TEXT NOT NULL, data TEXT NOT NULL)`,
  "CREATE INDEX agentloop_turns_by_age ON agentloop_turns (updated_at)",
  `CREATE INDEX agentloop_turns_by_rank ON agentloop_turns (strength DESC, repeats DESC, id)
      WHERE question_key IS NOT NULL`,
  `CREATE TABLE agentloop_memories (
      id TEXT PRIMARY KEY, scope_key TEXT UNIQUE, revision BIGINT NOT NULL UNIQUE, data TEXT)`,
  `CREATE TABLE agentloop_changes (
      id TEXT PRIMARY KEY, sequence BIGINT NOT NULL UNIQUE, memory_id TEXT, data TEXT NOT NULL)`,
  "CREATE INDEX agentloop_changes_by_memory ON agentloop_changes (memory_id)",
  "CREATE TABLE agentloop_vectors (text_key TEXT PRIMARY KEY, vector TEXT NOT NULL)",
  "INSERT INTO agentloop_settings (name, value) VALUES ('format', '0')",
];
