import type { Context } from "hono";
import { HTTPException } from "hono/http-exception";
import { isRecord } from "../shared/is-record.js";

const MAX_DEPTH = 64;

/** A JSON object. `Body` is the caller's claim, which the loop's methods go on to check. */
export async function readBody<Body = Record<string, unknown>>(context: Context): Promise<Body> {
  const refuse = (message: string): never => {
    throw new HTTPException(400, { message });
  };
  const text = await context.req.text().catch(() => refuse("The body ended early."));
  if (nestsTooDeeply(text)) refuse(`The body is nested too deeply: the limit is ${MAX_DEPTH} levels.`);
  let body: unknown;
  try {
    body = JSON.parse(text);
  } catch {
    refuse("The body is not valid JSON.");
  }
  return isRecord(body) ? (body as Body) : refuse("The body must be a JSON object.");
}

function nestsTooDeeply(json: string): boolean {
  let depth = 0;
  let inString = false;
  for (let index = 0; index < json.length && depth <= MAX_DEPTH; index++) {
    const character = json[index];
    if (character === '"') inString = !inString;
    else if (inString) index += character === "\\" ? 1 : 0;
    else if (character === "[" || character === "{") depth += 1;
    else if (character === "]" || character === "}") depth -= 1;
  }
  return depth > MAX_DEPTH;
}
