/** The fields of a feedback link: question, answer, user id, session id and Unix seconds. */
export interface FeedbackFields {
  q: string;
  a: string;
  u: string;
  s: string;
  t: number;
}

/**
 * HMAC-SHA256 over the fields as Python's `json.dumps(sort_keys=True)` writes them. The vendor's
 * JavaScript client leaves non-ASCII text `unescaped`, a form that is only for verifying.
 */
export async function feedbackSignature(
  secret: string,
  fields: FeedbackFields,
  form: "python" | "unescaped" = "python",
): Promise<string> {
  const pairs = (["a", "q", "s", "t", "u"] as const).map((key) => `"${key}": ${JSON.stringify(fields[key])}`);
  const json = `{${pairs.join(", ")}}`;
  const payload =
    form === "python"
      ? json.replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`)
      : json;
  const encoder = new TextEncoder();
  const algorithm = { name: "HMAC", hash: "SHA-256" };
  const key = await crypto.subtle.importKey("raw", encoder.encode(secret), algorithm, false, ["sign"]);
  const digest = new Uint8Array(await crypto.subtle.sign("HMAC", key, encoder.encode(payload)));
  return Array.from(digest, (byte) => byte.toString(16).padStart(2, "0")).join("");
}
