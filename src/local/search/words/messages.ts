// The parts of a message: its sentences, the greeting and signature around them, the lines of a thread.

import { isQuestion, splitSentences } from "../../../support/text/sentences.js";

const anyOf = (phrases: string): string =>
  phrases
    .split(/,\s+/)
    .map((phrase) => `(?:${phrase})`)
    .join("|");

const GREETINGS =
  anyOf(`hi, hello, hey, dear, greetings, good (?:morning|afternoon|evening|day), hola, estimad[oa]s?,
  buen[oa]s (?:d[ií]as|tardes), ol[aá], prezad[oa]s?, bom dia, boa tarde, bonjour, hallo, guten (?:tag|morgen),
  sehr geehrter?, ciao, buongiorno, здравствуйте, добрый день, привет, مرحبا, 你好, 您好, こんにちは, 안녕하세요`);
/** On a line of its own, a greeting may have two words of address. */
const GREETING = new RegExp(
  String.raw`^\s*(?:${GREETINGS})(?:(?: \p{L}+\.?){0,2} ?[,，、،:!！]?\r?\n| ?[,，、،:!！])\s*(?=\S)`,
  "iu",
);

/** As Slack, Discord, Teams, Telegram and Matrix write them, and a command to a bot. */
const MENTION = String.raw`<[@!][^<>]{1,80}>|<at\b[^<>]{0,80}>[^<>]{1,80}</at>|(?<![^\s,])(?:/\w+)?@[\w.-]{0,80}\w(?::\w[\w.-]{0,80}\w)?(?![^\s,:])`;
const OUTER_MENTIONS = new RegExp(`^(?:(?:${MENTION})[ ,:]*){1,5}|(?<=[.?!。？] ?)(?:${MENTION})$`, "gm");
/** What may stand in every message: a mention, or an opening such as "[shop-4471]", "helpbot3000:" or "Hey Max,". */
const TAGS = new RegExp(
  String.raw`^(?:\[[^\]\n]{1,40}\]|(?!err)\p{L}{4,20}[-_]?\d\w{0,20}[,:]|(?:${GREETINGS})(?: \p{L}+){1,2}[,:!])|${MENTION}`,
  "giu",
);

const SIGN_OFFS = anyOf(`(?:(?:best|kind|warm|with) )*(?:regards|wishes), (?:yours )?(?:sincerely|faithfully),
  yours truly, (?:un )?saludos?(?: cordiales)?, atentamente, atenciosamente, (?:bien )?cordialement,
  (?:mit freundlichen|viele|beste) gr(?:ü|ue)(?:ß|ss)en?, (?:cordiali|distinti) saluti, met vriendelijke groet(?:en)?,
  с уважением, 此致, 敬具, よろしくお願い(?:いた)?します`);
/** These also open a sentence, so they close a message only on a line of their own. */
const THANKS = anyOf(
  "(?:many )?thanks(?: in advance)?, thank you, cheers, (?:all the )?best, gracias, merci, danke",
);
const SIGNATURE = new RegExp(
  [
    String.raw`(?<=[\n.?!。？] ?)(?:${SIGN_OFFS}) ?[,，.。!\r\n]`,
    String.raw`\n(?:${THANKS}),\r?\n`,
    String.raw`\n-- ?\r?\n`,
    String.raw`\nsent from my `,
  ].join("|"),
  "iu",
);

const MAX_THREAD_LINES = 4;
/** A longer last line is a signature, or a question that needs no other. */
const MAX_FOLLOW_UP = 110;

/** Without those that only say whom the message is for. */
export function withoutMentions(message: string): string {
  return (/[@<]/.test(message) && message.replace(OUTER_MENTIONS, "").trim()) || message;
}

/** With `other`, only without those that it has too. */
export function withoutTags(message: string, other = message): string {
  return message.replace(TAGS, (tag) => (other.includes(tag) ? "" : tag)).trim();
}

/** A message without mentions, greeting and signature, where these have a familiar form. */
export function bodyOf(message: string): string {
  const text = withoutMentions(withoutMentions(message).replace(GREETING, ""));
  const end = text.search(SIGNATURE);
  if (end <= 0) return text;
  const [body, rest] = [text.slice(0, end).trim(), text.slice(end)];
  const asksOnlyAfterwards = !splitSentences(body).some(isQuestion) && isQuestion(rest.trim());
  return body === "" || asksOnlyAfterwards ? text : body;
}

/** A line that ends in a comma goes on in the next. */
const isWholeLine = (line: string): boolean => /[^,，،]$/.test(line.trim());

/** The earlier questions, when a text has the form of a follow-up: a few lines with no gap, the newest last. */
export function contextOf(text: string): string | undefined {
  if (!text.includes("\n")) return undefined;
  const lines = text.trim().split("\n");
  const last = lines.pop() as string;
  const isThread = lines.length > 0 && lines.length < MAX_THREAD_LINES && lines.every(isWholeLine);
  return isThread && last.length <= MAX_FOLLOW_UP ? lines.join("\n") : undefined;
}

/** The sentences after a thread's first line, which may lean on it. None in any other text. */
export function leaningIn(text: string): Set<string> {
  const isThread = contextOf(text) !== undefined;
  return new Set(isThread ? text.trim().split("\n").slice(1).flatMap(splitSentences) : []);
}
