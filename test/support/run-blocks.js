// Runs the manual's blocks one after another, so that LangChain is loaded once for all of them.
// Arguments: the module that exports `give`, then the blocks. Each block's result is written beside it.
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";

const [given, ...blocks] = process.argv.slice(2);
const { give } = await import(pathToFileURL(given));
let result;

function fail(error) {
  console.error(error);
  process.exitCode = 1;
}

process.on("uncaughtException", fail);
process.exit = (code = process.exitCode) => {
  process.exitCode = code;
};
process.stderr.write = (text) => {
  result.stderr += text;
  return true;
};

for (const block of blocks) {
  result = { finished: false, stderr: "" };
  mkdirSync(`${block}.files`);
  process.chdir(`${block}.files`);
  give();
  import(pathToFileURL(block)).then(() => Object.assign(result, { finished: true }), fail);
  // Like a script, a block has ended once nothing that it started is left, so a late warning is its own.
  await once(process, "beforeExit");
  await new Promise((resolve) => setImmediate(resolve));
  writeFileSync(`${block}.json`, JSON.stringify({ ...result, code: process.exitCode ?? 0 }));
  process.exitCode = 0;
}
