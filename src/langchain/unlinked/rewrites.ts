// Without AsyncLocalStorage, only its prompt gives away the model call of a `rewriteQuery` that drops its config.
import { LRUCache } from "lru-cache";
import { perLoop } from "../../support/process-wide.js";

/** A hook may never settle, so they also expire. */
const underWay = perLoop("rewrites", () => new LRUCache<object, string>({ max: 1_000, ttl: 60_000 }));

export async function whileRewriting<Result>(
  loop: object,
  input: { question: string },
  hook: () => Result | PromiseLike<Result>,
): Promise<Result> {
  underWay(loop).set(input, input.question);
  try {
    return await hook();
  } finally {
    underWay(loop).delete(input);
  }
}

export function isRewritePrompt(loop: object, texts: string[]): boolean {
  const questions = underWay(loop);
  return (
    questions.size > 0 && [...questions.values()].some((one) => texts.some((text) => text.includes(one)))
  );
}
