import { existsSync } from "node:fs";
import { Engine } from "../local/engine.js";
import { isPostgres } from "../local/store/location.js";

export interface Command {
  /** Its lines in `--help`. */
  usage: string;
  /** Throws on a wrong command line. What it returns does the work. */
  read(args: string[]): () => Promise<void>;
}

export const TEXT = { type: "string" } as const;
export const FLAG = { type: "boolean" } as const;

export const DATABASE = { ...TEXT, default: process.env.AGENTLOOP_DATABASE || "loop.db" };

export async function withEngine<Result>(
  database: string,
  work: (engine: Engine) => Promise<Result>,
): Promise<Result> {
  const engine = new Engine({ database });
  return work(engine).finally(() => engine.close());
}

/** A mistyped path must not pass for an empty database. */
export function existing(database: string): string {
  if (isPostgres(database) || existsSync(database)) return database;
  throw new Error(`There is no database at ${database}. Give --database.`);
}
