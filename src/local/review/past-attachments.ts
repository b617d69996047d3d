import { isId } from "../store/errors.js";
import type { Lookup } from "./lookup.js";

const MAX_ATTACHMENTS_MISSED = 10;

/** Wordings that a colleague has attached meanwhile do not change what a memory says, so they count as seen. */
export async function pastAttachments(
  lookup: Lookup,
  seen: Record<string, string>,
  memory_id: unknown,
): Promise<typeof seen> {
  if (!isId(memory_id) || !Object.hasOwn(seen, memory_id)) return seen;
  let version = seen[memory_id] as string;
  const changes = await lookup.history({ memory_id, limit: MAX_ATTACHMENTS_MISSED });
  for (const { action, before, after } of changes.reverse())
    if (action === "attached" && after && before?.updated_at === version) version = after.updated_at;
  return { ...seen, [memory_id]: version };
}
