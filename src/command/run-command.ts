import { messageOf } from "../support/agent-loop-error.js";
import { checkCommand } from "./check/command.js";
import type { Command } from "./command.js";
import { eraseUserCommand } from "./erase-user.js";
import { keysCommand } from "./keys.js";
import { serveCommand } from "./serve.js";
import { exportCommand, importCommand } from "./transfer/commands.js";

const COMMANDS = new Map<string | undefined, Command>([
  ["serve", serveCommand],
  ["import", importCommand],
  ["export", exportCommand],
  ["check", checkCommand],
  ["keys", keysCommand],
  ["erase-user", eraseUserCommand],
]);

const usageOf = (commands: Command[]): string =>
  [
    "Usage: agentloop-langchain <command> [options]",
    ...commands.map(({ usage }) => usage),
    "  --database loop.db     A SQLite path or a postgres:// URL. Default: AGENTLOOP_DATABASE, else loop.db.",
  ].join("\n\n");

/** Sets the exit code: 1 for a failure, 2 for a wrong command line. */
export async function runCommand([name, ...args]: string[]): Promise<void> {
  const command = COMMANDS.get(name);
  const usage = usageOf(command ? [command] : [...COMMANDS.values()]);
  if ([name, ...args].some((arg) => arg === "--help" || arg === "-h")) return console.log(usage);
  let work: () => Promise<void>;
  try {
    if (!command) throw new Error(name ? `Unknown command: ${name}` : "Name a command.");
    work = command.read(args);
  } catch (error) {
    console.error(`${messageOf(error)}\n\n${usage}`);
    process.exitCode = 2;
    return;
  }
  await work().catch((error) => {
    console.error(messageOf(error));
    process.exitCode = 1;
  });
}
