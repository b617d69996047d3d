const KEY = "agentloop-key";
const DESK = "agentloop-desk";

const REFUSALS: Record<number, string> = {
  401: "The server did not accept that key.",
  403: "That key is for an application: it can only search and log. For one that can review, run: npx agentloop-langchain keys add NAME --role reviewer",
};

export const isSignedIn = (): boolean => localStorage.getItem(KEY) !== null;

export function signIn(key: string): void {
  // Anything else could not be sent in a header.
  localStorage.setItem(KEY, key.replace(/[^!-~]/g, ""));
}

export function signOut(reason = ""): void {
  localStorage.removeItem(KEY);
  dispatchEvent(new CustomEvent("signedout", { detail: reason }));
}

/** Paths are relative, so that the page also works behind a proxy's prefix. */
export async function api<Reply>(method: string, path: string, body?: object): Promise<Reply> {
  const response = await fetch(path, {
    method,
    headers: { Authorization: `Bearer ${localStorage.getItem(KEY)}`, "Content-Type": "application/json" },
    body: body && JSON.stringify(body),
    signal: AbortSignal.timeout(40_000),
  }).catch(() => {
    throw new Error("The server cannot be reached.");
  });
  if (response.status in REFUSALS) signOut(REFUSALS[response.status]);
  const reply = await response.json().catch(() => ({}));
  const { ok, status } = response;
  if (ok) return reply;
  const problem = reply.error ? inPlainWords(reply.error) : `The server answered HTTP ${status}.`;
  throw Object.assign(new Error(problem), { status });
}

/** The server's messages are written for programmers too. */
const inPlainWords = (message: string): string =>
  message
    .replace(/^There is no (\w+) with this id.*/, "That $1 is no longer stored.")
    .replace(/\bturn(?=s?\b)/g, "question")
    .replace(/\bmemor(y|ies)\b/g, (_, ending) => (ending === "y" ? "correction" : "corrections"));

export function withQuery(path: string, values: Record<string, string | number>): string {
  return `${path}?${new URLSearchParams(Object.entries(values).map(([name, value]) => [name, String(value)]))}`;
}

/** A route of the queue. This browser names itself, so that the server can steer it away from colleagues. */
export function groupsPath(route: string, values: Record<string, string | number> = {}): string {
  const desk = localStorage.getItem(DESK) ?? crypto.getRandomValues(new Uint32Array(2)).join("");
  localStorage.setItem(DESK, desk);
  return withQuery(`review/groups${route}`, { ...values, desk });
}
