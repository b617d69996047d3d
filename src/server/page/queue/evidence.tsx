import type { JSX } from "preact";
import type { Answer } from "../../review/types.js";
import { counted } from "../parts.js";

/** What an answer was made from. */
export function Evidence({ answer: { documents = [], tool_calls = [] } }: { answer: Answer }): JSX.Element {
  const read = documents.map(({ source, excerpt }) => [source ?? "No source given", excerpt]);
  const used = tool_calls.map((call) => [
    call.name,
    `Asked: ${call.arguments}`,
    `Got: ${call.result ?? "no result"}`,
  ]);
  return (
    <>
      <Folded summary={`The assistant read ${counted(read.length, "document")}`} entries={read} />
      <Folded summary={`The assistant used ${counted(used.length, "tool")}`} entries={used} />
    </>
  );
}

function Folded({ summary, entries }: { summary: string; entries: string[][] }): JSX.Element | null {
  if (entries.length === 0) return null;
  return (
    <details>
      <summary>{summary}</summary>
      <ul class="aside">
        {entries.map(([title, ...lines], place) => (
          <li key={place}>
            <b class="text" dir="auto">
              {title}
            </b>
            {lines.map((line) => (
              <p key={line} class="text muted" dir="auto">
                {line}
              </p>
            ))}
          </li>
        ))}
      </ul>
    </details>
  );
}
