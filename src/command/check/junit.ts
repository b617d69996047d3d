import type { CheckReport, CheckResult } from "../../check/results.js";

/** XML cannot hold these, even escaped. */
const FORBIDDEN = /(?![\t\n\r])[\p{Cc}\p{Cs}\ufffe\uffff]/gu;
const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

/** `unsure` is a failure, since it does not count towards the pass rate. */
export function toJunit({ results, totals }: CheckReport): string {
  const failures = results.length - totals.held - totals.error;
  const counts = `tests="${results.length}" failures="${failures}" errors="${totals.error}"`;
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites ${counts}>`,
    `  <testsuite name="corrections" ${counts}>`,
    ...results.map((result) => `    ${toTestCase(result)}`),
    "  </testsuite>",
    "</testsuites>",
  ].join("\n");
}

function toTestCase({
  outcome,
  question,
  fact,
  answer,
  reason,
  memory_id = "corrections",
}: CheckResult): string {
  const start = `<testcase classname="${escapeXml(memory_id)}" name="${escapeXml(question)}"`;
  if (outcome === "held") return `${start}/>`;
  const tag = outcome === "error" ? "error" : "failure";
  const details = escapeXml(`Fact: ${fact}\nAnswer: ${answer}`);
  return `${start}><${tag} type="${outcome}" message="${escapeXml(reason)}">${details}</${tag}></testcase>`;
}

/** A line break is escaped too, or an attribute would turn it into a space. */
function escapeXml(text: string): string {
  return text
    .replace(FORBIDDEN, "\ufffd")
    .replace(/[&<>"\t\n\r]/g, (mark) => ENTITIES[mark] ?? `&#${mark.charCodeAt(0)};`);
}
