// The application's module shares this process. It may keep it alive, or end it with a code of its own.
import { messageOf } from "../../support/agent-loop-error.js";

const EXIT = { passed: 0, failed: 1, couldNotRun: 2 };

/** Ends the process by whether the check passed, once all of its output is written. */
export async function exitAfter(check: () => Promise<boolean>): Promise<never> {
  const streams = [process.stdout, process.stderr];
  // A reader that stops early, as `head` does, must not change the verdict.
  for (const stream of streams) stream.on("error", () => {});
  process.on("unhandledRejection", (error) =>
    console.error("The application left an error unhandled:", error),
  );

  let code: number | undefined;
  process.on("exit", () => {
    if (code === undefined) console.error("The application ended the process before the check was done.");
    process.exitCode = code ?? EXIT.couldNotRun;
  });
  try {
    code = (await check()) ? EXIT.passed : EXIT.failed;
  } catch (error) {
    console.error(messageOf(error));
    code = EXIT.couldNotRun;
  }
  await Promise.all(streams.map((stream) => new Promise((written) => stream.write("", written))));
  process.exit(code);
}
