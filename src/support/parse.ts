import type { z } from "zod/v4";
import { AgentLoopError } from "./agent-loop-error.js";

/** A message stays short, whatever the input. */
const MAX_PROBLEMS = 5;
const MAX_NAME = 60;

/** Resolves a constructor's options, or throws a message that names the fix. */
export function parseOptions<Schema extends z.ZodObject>(
  owner: string,
  schema: Schema,
  options: unknown,
): z.output<Schema> {
  const result = schema.safeParse(options ?? {});
  if (result.success) return result.data;
  throw new AgentLoopError(`${owner}: ${describe(result.error, schema)}.`, { code: "invalid_setup" });
}

/** Checks a method's argument, and fails as the service does. */
export function parseInput<Schema extends z.ZodObject>(schema: Schema, input: unknown): z.output<Schema> {
  const result = schema.safeParse(input ?? {});
  if (result.success) return result.data;
  throw invalidInput(describe(result.error, schema));
}

export function invalidInput(message: string): AgentLoopError {
  return new AgentLoopError(message, { code: "invalid_input", status: 422 });
}

export function refuseInput(message: string): never {
  throw invalidInput(message);
}

type Fields<Shape extends Record<string, z.ZodType>> = { [Key in keyof Shape]?: z.output<Shape[Key]> };

/** Keeps the valid fields of `source` and names each of the others, so that one mistake costs one field. */
export function pickValid<Shape extends Record<string, z.ZodType>>(
  shape: Shape,
  source: object,
  onInvalid: (problem: string) => void,
): Fields<Shape> {
  const fields: Record<string, unknown> = {};
  for (const key in shape) {
    const value = (source as Record<string, unknown>)[key];
    if (value == null) continue;
    const result = (shape[key] as z.ZodType).safeParse(value);
    if (result.success) fields[key] = result.data;
    else onInvalid(`\`${key}\` ${result.error.issues[0]?.message}`);
  }
  return fields as Fields<Shape>;
}

const nameOf = (path: PropertyKey[]): string => `\`${path.join(".").slice(0, MAX_NAME)}\``;

function describe(error: z.ZodError, schema: z.ZodObject): string {
  const problems = error.issues.slice(0, MAX_PROBLEMS).map((issue) => {
    if (issue.code === "unrecognized_keys") {
      const names = issue.keys
        .slice(0, MAX_PROBLEMS)
        .map((key) => nameOf([...issue.path, key]))
        .join(", ");
      const known =
        issue.path.length === 0 ? `; the options are ${Object.keys(schema.shape).join(", ")}` : "";
      return `unknown option ${names}${known}`;
    }
    return issue.path.length === 0
      ? "expected one object of options"
      : `${nameOf(issue.path)} ${issue.message}`;
  });
  const more = error.issues.length - problems.length;
  return problems.join("; ") + (more > 0 ? `; and ${more} more` : "");
}
