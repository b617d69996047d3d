// npm run bench -- [section ...] [--data FOLDER] [--against BUILT_CHECKOUT] [--embeddings MODULE]
//   [--model NAME_OR_FOLDER] [--memories AT_MOST] [--chat-url URL --chat-model NAME] [--chat-cache FILE]
import { readdirSync } from "node:fs";
import { cpus } from "node:os";
import { basename } from "node:path";
import { parseArgs } from "node:util";

const SECTIONS = readdirSync(new URL("sections", import.meta.url)).map((file) => basename(file, ".js"));

const TEXT = { type: "string" };
const { values, positionals } = parseArgs({
  options: {
    data: TEXT,
    against: TEXT,
    embeddings: TEXT,
    model: TEXT,
    memories: TEXT,
    "chat-url": TEXT,
    "chat-model": TEXT,
    "chat-cache": TEXT,
  },
  allowPositionals: true,
});
const unknown = positionals.find((name) => !SECTIONS.includes(name));
if (unknown) throw new Error(`Unknown section ${unknown}. The sections are: ${SECTIONS.join(", ")}`);

// No peer may pick up a real account.
for (const name of Object.keys(process.env))
  if (/^(AGENTLOOP|LANG(CHAIN|SMITH|FUSE)|OTEL)_/.test(name)) delete process.env[name];

// The native runtime, which `npm run bench` finds through NODE_PATH, would report its use to its maker.
process.env.ORT_DISABLE_TELEMETRY = "1";

console.log(`Node ${process.version}, ${cpus().length} cores of ${cpus()[0]?.model}`);
for (const name of positionals.length > 0 ? positionals : SECTIONS) {
  console.log(`\n== ${name}`);
  await (await import(`./sections/${name}.js`)).default(values);
}
process.exit();
