import { finished } from "node:stream";
import type { HttpBindings } from "@hono/node-server";
import type { Context } from "hono";
import { HTTPException } from "hono/http-exception";
import { isRecord } from "../support/is-record.js";

const MAX_BYTES = 2 * 1024 * 1024;
const MAX_DEPTH = 64;

function refuse(message: string, status: 400 | 413 = 400): never {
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
  return isWhole ? new TextDecoder().decode(Buffer.concat(chunks)) : refuse("The body ended early.");
}

/** A JSON object. `Body` is the caller's claim, which the loop's methods go on to check. */
export async function readBody<Body = Record<string, unknown>>(context: Context): Promise<Body> {
  const text = await readText(context);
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
