// Runs the command in this process, since a child costs up to a second.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { vi } from "vitest";
import { runCommand } from "../../src/command/run-command.js";
import { scratch } from "../support/helpers.js";

export function fileWith(content, name = "faq.csv") {
  const file = join(scratch(), name);
  writeFileSync(file, content);
  return file;
}

export async function runHere(args) {
  const output = { stdout: "", stderr: "" };
  const capture = (method, stream) =>
    vi.spyOn(console, method).mockImplementation((line) => {
      output[stream] += `${line}\n`;
    });
  const spies = [capture("log", "stdout"), capture("error", "stderr")];
  try {
    await runCommand(args);
    return { code: process.exitCode ?? 0, ...output };
  } finally {
    process.exitCode = undefined;
    for (const spy of spies) spy.mockRestore();
  }
}

export const run = (command, file, database, ...args) =>
  runHere([command, file, "--database", database, ...args]);

export const importText = (text, database, ...args) => run("import", fileWith(text), database, ...args);
