import { parseArgs } from "node:util";
import { messageOf } from "../support/agent-loop-error.js";
import { serve } from "./serve.js";
import { exportMemories } from "./transfer/export-memories.js";
import { importMemories } from "./transfer/import-memories.js";

const USAGE = `Usage: agentloop-langchain <command> [options]

  serve                  Run the AgentLoop routes and the review page.
    --port 8787          0 picks a free port.
    --host 127.0.0.1
    --embeddings FILE    A module whose default export is a LangChain Embeddings.
    --min-score NUMBER   The lowest score that a search returns.

  import FILE            Add memories from CSV or JSON Lines.
    --hosted             Send them to AGENTLOOP_BASE_URL, or else the hosted service.
    --encoding NAME      For a file that is not UTF-8, UTF-16 or Windows-1252.

  export [FILE]          Write all memories to FILE, or to standard output.
    --format csv|jsonl   Default: by the ending of FILE, else jsonl.

  --database loop.db     A SQLite path or a postgres:// URL. Default: AGENTLOOP_DATABASE, else loop.db.`;

const text = { type: "string" } as const;

/** Sets the exit code: 1 for a failure, 2 for a wrong command line. */
export async function runCommand(args: string[]): Promise<void> {
  let work: () => Promise<void>;
  try {
    work = readCommand(args);
  } catch (error) {
    console.error(`${messageOf(error)}\n\n${USAGE}`);
    process.exitCode = 2;
    return;
  }
  await work().catch((error) => {
    console.error(messageOf(error));
    process.exitCode = 1;
  });
}

function readCommand([command, ...args]: string[]): () => Promise<void> {
  if ([command, ...args].some((arg) => arg === "--help" || arg === "-h"))
    return async () => console.log(USAGE);
  const database = { ...text, default: process.env.AGENTLOOP_DATABASE || "loop.db" };

  if (command === "serve") {
    const options = {
      database,
      port: { ...text, default: "8787" },
      host: { ...text, default: "127.0.0.1" },
      embeddings: text,
      "min-score": text,
    };
    const { port, "min-score": score, ...values } = parseArgs({ args, options }).values;
    if (!/^\d+$/.test(port) || Number(port) > 65_535)
      throw new Error("--port must be a number from 0 to 65535.");
    // Node would take an empty host to mean every interface.
    if (values.host.trim() === "") throw new Error("--host must not be empty.");
    if (score !== undefined && !/^(0?\.\d+|0|1(\.0+)?)$/.test(score))
      throw new Error("--min-score must be from 0 to 1.");
    return () =>
      serve({ ...values, port: Number(port), minScore: score === undefined ? undefined : Number(score) });
  }
  if (command === "import") {
    const options = { database: text, hosted: { type: "boolean" }, encoding: text } as const;
    const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
    const [file] = positionals;
    if (file === undefined || positionals.length > 1) throw new Error("import takes one file.");
    if (values.hosted && values.database !== undefined)
      throw new Error("Give --hosted or --database, not both.");
    return () => importMemories(file, { database: database.default, ...values });
  }
  if (command === "export") {
    const { values, positionals } = parseArgs({
      args,
      options: { database, format: text },
      allowPositionals: true,
    });
    const [file] = positionals;
    const format = values.format ?? (/\.csv$/i.test(file ?? "") ? "csv" : "jsonl");
    if (positionals.length > 1) throw new Error("export takes at most one file.");
    if (format !== "csv" && format !== "jsonl") throw new Error("--format must be csv or jsonl.");
    if (file && !values.format && !/\.(csv|jsonl|ndjson)$/i.test(file)) {
      throw new Error("Name a file that ends in .csv or .jsonl, or give --format.");
    }
    return () => exportMemories(values.database, format, file);
  }
  throw new Error(command ? `Unknown command: ${command}` : "Name a command.");
}
