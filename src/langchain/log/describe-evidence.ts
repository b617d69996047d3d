import { LIMITS } from "../../protocol/limits.js";
import { toJsonRecord } from "../../protocol/to-json-record.js";
import { withoutEmpty } from "../../support/without-empty.js";
import type { Evidence } from "../call/evidence.js";
import { withoutSplitEnd } from "../conversation/to-context.js";
import { toJsonText } from "../read/read-reply.js";

const MAX_CHARACTERS = { label: 200, excerpt: 600, arguments: 600, result: 1_000 };
/** A mask may lengthen the rest of the metadata. */
const ROOM = 0.9 * LIMITS.metadata;

/** The `documents` and `tool_calls` of a turn, in the room that the `rest` of its metadata leaves. */
export function describeEvidence(
  { documents, toolCalls }: Evidence,
  rest: Record<string, unknown>,
  mask: ((text: string) => string) | undefined,
): Record<string, unknown> {
  if (documents.length === 0 && toolCalls.size === 0) return {};
  const cut = (value: unknown, limit: number): string => {
    const whole = value instanceof Error ? String(value) : toJsonText(value);
    // The mask comes first, as it may not know what has been cut.
    const text = mask?.(whole) ?? whole;
    return (text.length > limit ? `${withoutSplitEnd(text.slice(0, limit - 1))}…` : text).toWellFormed();
  };
  let room = ROOM - JSON.stringify(toJsonRecord(rest)).length;
  const fits = (entry: object): boolean => {
    room -= JSON.stringify(entry).length + 1;
    return room >= 0;
  };
  const listed = <Entry extends object>(entries: Entry[]): Entry[] | undefined => {
    const kept = entries.filter(fits);
    return kept.length > 0 ? kept : undefined;
  };
  return withoutEmpty({
    documents: listed(
      documents.map(({ source, text }) => ({
        ...(source != null && { source: cut(source, MAX_CHARACTERS.label) }),
        excerpt: cut(text, MAX_CHARACTERS.excerpt),
      })),
    ),
    tool_calls: listed(
      [...toolCalls.values()].map(({ name, arguments: given, result }) => ({
        name: cut(name, MAX_CHARACTERS.label),
        arguments: cut(given, MAX_CHARACTERS.arguments),
        ...(result !== undefined && { result: cut(result, MAX_CHARACTERS.result) }),
      })),
    ),
  });
}
