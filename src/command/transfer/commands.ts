import { parseArgs } from "node:util";
import { type Command, DATABASE, FLAG, TEXT } from "../command.js";
import { exportMemories } from "./export-memories.js";
import { parseColumns } from "./headings.js";
import { importMemories } from "./import-memories.js";

export const importCommand: Command = {
  usage: `  import FILE            Add memories from CSV, .xlsx, JSON or JSON Lines.
    --dry-run            Say what would change, and write nothing.
    --columns LIST       Name your headings: question=Frage,correction=Antwort. user_id=- leaves one out.
                         Without a header, list the columns: question,correction,tags.
    --hosted             Send them to AGENTLOOP_BASE_URL, or else the hosted service.
    --encoding NAME      For a file that is not UTF-8, UTF-16 or Windows-1252.`,
  read(args) {
    const options = { database: TEXT, hosted: FLAG, encoding: TEXT, columns: TEXT, "dry-run": FLAG };
    const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
    const [file] = positionals;
    if (file === undefined || positionals.length > 1) throw new Error("import takes one file.");
    if (values.hosted && values.database !== undefined)
      throw new Error("Give --hosted or --database, not both.");
    // A mistake in it is one of the command line.
    parseColumns(values.columns);
    return () => importMemories(file, { database: DATABASE.default, ...values, isDryRun: values["dry-run"] });
  },
};

export const exportCommand: Command = {
  usage: `  export [FILE]          Write all memories to FILE, or to standard output.
    --format csv|jsonl   Default: by the ending of FILE, else jsonl.`,
  read(args) {
    const options = { database: DATABASE, format: TEXT };
    const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
    const [file] = positionals;
    const format = values.format ?? (/\.csv$/i.test(file ?? "") ? "csv" : "jsonl");
    if (positionals.length > 1) throw new Error("export takes at most one file.");
    if (format !== "csv" && format !== "jsonl") throw new Error("--format must be csv or jsonl.");
    if (file && !values.format && !/\.(csv|jsonl|ndjson)$/i.test(file)) {
      throw new Error("Name a file that ends in .csv or .jsonl, or give --format.");
    }
    return () => exportMemories(values.database, format, file);
  },
};
