import type { Memory } from "../../loop.js";

export function newestFirst(
  first: Pick<Memory, "id" | "created_at">,
  second: Pick<Memory, "id" | "created_at">,
): number {
  return first.created_at + first.id < second.created_at + second.id ? 1 : -1;
}
