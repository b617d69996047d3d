import { finished } from "node:stream";
import type { HttpBindings } from "@hono/node-server";
import type { Context, MiddlewareHandler } from "hono";
import { HTTPException } from "hono/http-exception";
import { isRecord } from "../support/is-record.js";

const MAX_BYTES = 2 * 1024 * 1024;
const MAX_DEPTH = 64;
/** Parsed and checked, a value can take hundreds of times the bytes that it came in. */
const MAX_VALUES = 20_000;
/** For the bodies whose metadata and lists are cut to size, and not refused. */
export const MANY_VALUES = 100_000;
const VALUE_BYTES = 64;

/** What the bodies of all open requests may weigh. A slow database would otherwise let them pile up. */
const MAX_HELD_BYTES = 24 * 1024 * 1024;
const SMALL_BYTES = 32 * 1024;
let heldBytes = 0;

function refuse(message: string, status: 400 | 413 | 503 = 400): never {
  throw new HTTPException(status, { message });
}

/** Hono's own limit stops reading, which breaks the connection before the client has seen the cause. */
export async function readText(context: Context): Promise<string> {
  const tooLarge = `The body is too large: the limit is ${MAX_BYTES} bytes.`;
  if (Number(context.req.header("Content-Length")) > MAX_BYTES) refuse(tooLarge, 413);
  const { incoming } = context.env as HttpBindings;
  const chunks: Buffer[] = [];
  let bytes = 0;
  const isWhole = await new Promise<boolean>((resolve) => {
    incoming.on("data", (chunk: Buffer) => {
      bytes += chunk.length;
      if (bytes > MAX_BYTES) resolve(false);
      else chunks.push(chunk);
    });
    finished(incoming, (error) => resolve(!error));
  });
  if (bytes > MAX_BYTES) refuse(tooLarge, 413);
  if (!isWhole) refuse("The body ended early.");
  hold(context, bytes);
  return new TextDecoder().decode(Buffer.concat(chunks.splice(0)));
}

/** Counts `bytes` as held until the route is done, or refuses the request. */
function hold(context: Context, bytes: number): void {
  // Searches and most turns are small, and go on when large bodies have used up their share.
  if (heldBytes + bytes > (bytes < SMALL_BYTES ? 2 : 1) * MAX_HELD_BYTES)
    refuse("Too many requests are under way. Try again.", 503);
  heldBytes += bytes;
  context.set("heldBytes", (context.get("heldBytes") ?? 0) + bytes);
}

export const releaseBody: MiddlewareHandler = async (context, next) => {
  try {
    await next();
  } finally {
    heldBytes -= context.get("heldBytes") ?? 0;
  }
};

/** A JSON object. `Body` is the caller's claim, which the loop's methods go on to check. */
export async function readBody<Body = Record<string, unknown>>(
  context: Context,
  maxValues = MAX_VALUES,
): Promise<Body> {
  const text = await readText(context);
  hold(context, VALUE_BYTES * countValues(text, maxValues));
  let body: unknown;
  try {
    body = JSON.parse(text);
  } catch {
    refuse("The body is not valid JSON.");
  }
  return isRecord(body) ? (body as Body) : refuse("The body must be a JSON object.");
}

/** Refuses what nests too deeply or holds too much, before any of it is built. */
function countValues(json: string, maxValues: number): number {
  let [depth, values, inString] = [0, 0, false];
  for (let index = 0; index < json.length; index++) {
    const character = json[index];
    if (character === '"') inString = !inString;
    else if (inString) index += character === "\\" ? 1 : 0;
    else if (character === "]" || character === "}") depth -= 1;
    else if (character === "," || character === "[" || character === "{") {
      if (character !== "," && ++depth > MAX_DEPTH)
        refuse(`The body is nested too deeply: the limit is ${MAX_DEPTH} levels.`);
      if (++values > maxValues) refuse(`The body is too large: the limit is ${maxValues} values.`, 413);
    }
  }
  return values;
}
