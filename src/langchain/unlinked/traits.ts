import { carriedIn, carry } from "../call/carried.js";

/**
 * A plain sequence gives all its steps one metadata object, and makes an empty one for a call that has none.
 * A token in there tells that call from others. Metadata that holds anything is the caller's, and is left alone.
 */
export function leaveToken(metadata: object | undefined): void {
  if (metadata && Reflect.ownKeys(metadata).length === 0) carry(metadata, {});
}

/** What two steps of one call have in common. Other calls may have it too, so it narrows a choice and proves nothing. */
export function traitsOf(
  metadata: Record<string, unknown> | undefined,
  parentRunId: string | undefined,
): unknown[] {
  const traits: unknown[] = [parentRunId, metadata?.agentloop];
  for (let carried = carriedIn(metadata); carried; carried = carried.outer) traits.push(carried);
  for (const [key, value] of Object.entries(metadata ?? {}))
    if (typeof value === "string" || typeof value === "number") traits.push(`${key}=${value}`.slice(0, 200));
  return traits.filter((trait) => trait != null);
}
