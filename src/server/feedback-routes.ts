import { timingSafeEqual } from "node:crypto";
import { type Context, Hono } from "hono";
import { html, raw } from "hono/html";
import type { Engine } from "../local/engine.js";
import { type FeedbackFields, feedbackSignature } from "../protocol/feedback-signature.js";
import { LIMITS } from "../protocol/limits.js";
import { toTurn } from "../protocol/requests.js";
import { refuseInput } from "../support/parse.js";
import { toMarkup } from "./markup.js";
import { readText } from "./read-body.js";
import type { Served } from "./require-key.js";

const LIFETIME_SECONDS = 30 * 24 * 60 * 60;
const CLOCK_SKEW_SECONDS = 5 * 60;

type Markup = ReturnType<typeof html>;

/** The thumbs page for end users. Mail scanners and previews open links, so only a POST records. */
export function feedbackRoutes(engine: Engine, secret: string): Hono<Served> {
  return new Hono<Served>().on(["GET", "POST"], "/", async (context) => {
    const { q = "", a = "", u = "", s = "", t = "", sig = "" } = context.req.query();
    const fields = { q, a, u, s, t: Number(t) };
    const age = Date.now() / 1000 - fields.t;
    if (!/^\d+$/.test(t) || !(await isSigned(secret, fields, sig)) || age < -CLOCK_SKEW_SECONDS) {
      return context.html(page("This link is not valid", html`<p>Check that it was copied whole.</p>`), 403);
    }
    if (age > LIFETIME_SECONDS)
      return context.html(page("This link has expired", html`<p>Links last 30 days.</p>`), 410);
    if (context.req.method !== "POST")
      return context.html(page("Was this answer right?", ballot(fields, sig)));

    const form = new URLSearchParams(await readText(context));
    if (!isFromOwnPage(context, form, sig))
      return context.json({ error: "Feedback must come from its own page." }, 403);
    const [vote, comment] = [form.get("vote"), form.get("comment")?.replaceAll("\r\n", "\n")];
    if (vote !== "up" && vote !== "down") return context.json({ error: "`vote` must be up or down." }, 422);
    const signals = { [`thumbs_${vote}`]: true };
    const options = { user_id: u, session_id: s, signals, metadata: comment ? { comment } : {} };
    await engine.logTurn({ turn: toTurn(q, a, options, refuseInput), link: sig });
    context.set("vote", vote);
    return context.html(page("Thank you", html`<p>Your feedback was recorded.</p>`));
  });
}

async function isSigned(secret: string, fields: FeedbackFields, given: string): Promise<boolean> {
  if (!/^[\da-f]{64}$/.test(given)) return false;
  const valid = [
    await feedbackSignature(secret, fields),
    await feedbackSignature(secret, fields, "unescaped"),
  ];
  return valid.some((signature) => timingSafeEqual(Buffer.from(signature), Buffer.from(given)));
}

/**
 * Over plain HTTP a browser does not say which site it is on, and a proxy may hide the name that it used. The page
 * is then known by its signature, in the form or in the address that the vote comes from.
 */
function isFromOwnPage({ req }: Context, form: URLSearchParams, signature: string): boolean {
  const [site, origin] = [req.header("Sec-Fetch-Site"), req.header("Origin")];
  if (site) return site === "same-origin";
  if (!origin || form.get("sig") === signature || req.header("Referer")?.includes(signature)) return true;
  return origin.replace(/^https?:\/\//, "") === (req.header("X-Forwarded-Host") ?? req.header("Host"));
}

function ballot({ q, a }: FeedbackFields, signature: string): Markup {
  return html`<h2>Question</h2><p class="text" dir="auto">${q}</p>
    <h2>Answer</h2><div class="quote markup" dir="auto">${raw(toMarkup(a))}</div>
    <form method="post">
      <input type="hidden" name="sig" value="${signature}">
      <div class="field">
        <label for="comment">Comment (optional)</label>
        <textarea id="comment" name="comment" rows="3" maxlength="${LIMITS.comment}" dir="auto"></textarea>
      </div>
      <div class="row">
        <button name="vote" value="up">👍 Yes</button>
        <button name="vote" value="down">👎 No</button>
      </div>
    </form>`;
}

function page(title: string, content: Markup): Markup {
  return html`<!doctype html>
    <html lang="en">
      <meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
      <title>${title}</title><link rel="icon" href="data:,"><link rel="stylesheet" href="page.css">
      <main class="card narrow"><h1>${title}</h1>${content}</main>
    </html>`;
}
