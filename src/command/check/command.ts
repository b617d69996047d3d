import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { MAX_TIMER_MS } from "../../support/wait.js";
import { type Command, DATABASE, FLAG, TEXT } from "../command.js";
import { exitAfter } from "./exit.js";
import { runCheck } from "./run-check.js";

const OPTIONS = {
  database: TEXT,
  from: TEXT,
  encoding: TEXT,
  columns: TEXT,
  tag: { ...TEXT, multiple: true },
  wordings: FLAG,
  concurrency: TEXT,
  "timeout-ms": TEXT,
  "min-pass": { ...TEXT, default: "100%" },
  json: TEXT,
  junit: TEXT,
} as const;

export const checkCommand: Command = {
  usage: `  check APP              Ask each correction's question through the \`run\` that the module APP exports.
                         Exits 0 when enough answers hold, 1 when not, and 2 when it could not run.
    --from FILE          Take the corrections from a file, as import does, with its --encoding and --columns.
    --tag NAME           Only corrections with this tag. Repeat it to ask for several at once.
    --wordings           Also ask the attached wordings.
    --min-pass 95%       The share that must hold, also written 0.95. Default: all.
    --concurrency 4      How many questions are under way at once.
    --timeout-ms 60000   The deadline for one question.
    --json FILE          Write every result as JSON.
    --junit FILE         Write every result as JUnit XML.`,
  read(args) {
    const { values, positionals } = parseArgs({ args, options: OPTIONS, allowPositionals: true });
    const { database = DATABASE.default, from, encoding, columns, json, junit } = values;
    const [app] = positionals;
    if (app === undefined || positionals.length > 1)
      throw new Error("check takes one module, such as app.js.");
    if (from !== undefined && values.database !== undefined)
      throw new Error("Give --from or --database, not both.");
    if (from === undefined && (encoding ?? columns) !== undefined)
      throw new Error("--encoding and --columns go with --from.");
    const files = [app, from ?? database, json ?? [], junit ?? []].flat().map((file) => resolve(file));
    if (new Set(files).size < files.length)
      throw new Error("--json and --junit each need a file of their own.");

    const request = {
      app,
      source: from === undefined ? { database } : { from, encoding, columns },
      options: {
        tags: values.tag,
        wordings: values.wordings,
        concurrency: readCount("--concurrency", values.concurrency),
        timeoutMs: readCount("--timeout-ms", values["timeout-ms"]),
      },
      minPass: readShare(values["min-pass"]),
      json,
      junit,
    };
    return () => exitAfter(() => runCheck(request));
  },
};

function readCount(flag: string, text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  if (/^[1-9]\d*$/.test(text) && Number(text) <= MAX_TIMER_MS) return Number(text);
  throw new Error(`${flag} must be a whole number from 1 to ${MAX_TIMER_MS}.`);
}

/** A number above 1 can only be a percentage. */
function readShare(text: string): number {
  const [, digits, percent] = /^(\d*\.?\d+)(%?)$/.exec(text) ?? [];
  // Dividing by 100 would turn 99.9% into a little more than 999 of 1,000.
  const share = Number(percent || Number(digits) > 1 ? `${digits}e-2` : digits);
  if (share <= 1) return share;
  throw new Error("--min-pass must be a share, such as 0.95 or 95%.");
}
