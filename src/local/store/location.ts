// What a `database` option names. No message quotes it, since it may hold a password.
import { existsSync } from "node:fs";
import { setupError } from "./errors.js";

const URL = /^postgres(ql)?:\/\//i;
/** psql's other form. */
const PAIRS = /^(\w+\s*=.*\s)?(host|hostaddr|dbname|user|password)\s*=/s;
const DOT_NET = /;\s*(port|database|user ?(id|name)?|uid|password|pwd)\s*=/i;

/** Signs of a connection string in a form that psql does not read either, with the fix. */
const MISTAKES: Array<[RegExp, string]> = [
  [/^\s*["'`“‘]/, "It begins with a quote: remove the quotes."],
  [/^\$[{(]|^\$[A-Z_]+$|^%\w+%$/, "It is the name of a variable, and not its value."],
  [/^jdbc:/i, "Leave out jdbc: at its start."],
  [/\w\w:\/\/|^postgres(ql)?:|\w:[^\s/\\]+@/i, "A URL must begin with postgres://"],
  [
    /(^|[\s;])(pwd|host|server|service|dbname)\s*=|password["\s]*[=:]|^psql\s/i,
    "Write it as postgres://user:password@host:5432/name",
  ],
];

const mistakeIn = (database: string): string | undefined =>
  MISTAKES.find(([sign]) => sign.test(database))?.[1];

/** A file that exists is opened whatever its name, since it may hold corrections. */
export function isPostgres(database: string): boolean {
  if (URL.test(database)) return true;
  if (PAIRS.test(database) && !DOT_NET.test(database)) return !existsSync(database);
  const fix = mistakeIn(database);
  if (fix === undefined || existsSync(database)) return false;
  throw setupError(`\`database\` must be a SQLite path or a postgres:// URL. ${fix}`);
}

export const mayHoldPassword = (path: string): boolean => PAIRS.test(path) || mistakeIn(path) !== undefined;
