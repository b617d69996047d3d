import { type Replayed, toReport } from "../../check/results.js";

/** XML cannot hold these, even escaped. */
const FORBIDDEN = /(?![\t\n\r])[\p{Cc}\p{Cs}\ufffe\uffff]/gu;
const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

/** `unsure` is a failure, since it does not count towards the pass rate. */
export function toJunit(replays: Replayed[]): string {
  const { held, error } = toReport(replays).totals;
  const seconds = replays.reduce((sum, replayed) => sum + replayed.seconds, 0);
  const counts = `tests="${replays.length}" failures="${replays.length - held - error}" errors="${error}" time="${seconds.toFixed(3)}"`;
  const names = new Set<string>();
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites ${counts}>`,
    `  <testsuite name="corrections" ${counts}>`,
    ...replays.map((replayed) => `    ${toTestCase(replayed, takeName(replayed, names))}`),
    "  </testsuite>",
    "</testsuites>",
  ].join("\n");
}

/** GitLab shows one of the cases that share a name. */
function takeName({ result, userId }: Replayed, taken: Set<string>): string {
  const plain = escapeXml(userId === undefined ? result.question : `${result.question} (as ${userId})`);
  let name = plain;
  for (let count = 2; taken.has(name); count += 1) name = `${plain} (${count})`;
  taken.add(name);
  return name;
}

function toTestCase({ result, seconds }: Replayed, name: string): string {
  const { outcome, fact, answer, reason, memory_id = "corrections" } = result;
  const start = `<testcase time="${seconds.toFixed(3)}" classname="${escapeXml(memory_id)}" name="${name}"`;
  if (outcome === "held") return `${start}/>`;
  const tag = outcome === "error" ? "error" : "failure";
  // GitLab shows an element's text, and none of its attributes.
  const details = escapeXml(`${outcome}: ${reason}\nFact: ${fact}\nAnswer: ${answer}`);
  return `${start}><${tag} type="${outcome}" message="${escapeXml(reason)}">${details}</${tag}></testcase>`;
}

/** A line break is escaped too, or an attribute would turn it into a space. */
function escapeXml(text: string): string {
  return text
    .replace(FORBIDDEN, "\ufffd")
    .replace(/[&<>"\t\n\r]/g, (mark) => ENTITIES[mark] ?? `&#${mark.charCodeAt(0)};`);
}
