import { lazy } from "../../support/lazy.js";
import { isCnpj, isCpf, passesLuhn } from "./check-digits.js";

type Rule = [label: string, pattern: string, accepts?: (text: string) => boolean];

// Every repetition is bounded, so each position costs a bounded number of steps.
const LETTER = String.raw`\p{sc=Latin}\p{sc=Cyrillic}\p{sc=Greek}\p{M}`;
const MAILBOX = String.raw`[${LETTER}\d._%+'-]`;
const EMAIL = String.raw`(?<!${MAILBOX})('?)${MAILBOX}{1,256}@(?:[${LETTER}\d-]{1,63}\.){1,8}[${LETTER}]{2,24}`;
const UUID = /([\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12})/i;
const GAP = String.raw`[ \u00a0\u202f\u2010-\u2013-]`;
const GAP_OR_DOT = String.raw`(?:${GAP}|\.)`;

const digitsOf = (text: string): string => text.replace(/\D/g, "");
const isCard = (text: string): boolean => /^(2[2-7]|[3-6])/.test(text) && passesLuhn(digitsOf(text));
const isSignedAmount = (text: string): boolean =>
  /^\+(\d{1,3}(\.\d{3})+|\d{1,3}( \d{3}){2}|\d+\.\d{1,6})$/.test(text);

const NUMBER_RULES: Rule[] = [
  // First, so that a phone number before it cannot take its first digits.
  ["[CARD]", String.raw`\d{4}(?:${GAP_OR_DOT}{1,3}\d{4}){3}`, isCard],
  [
    "[PHONE]",
    String.raw`\+[1-9](?:${GAP_OR_DOT}?(?:\d|\(\d{1,4}\))){6,14}`,
    (text) => digitsOf(text).length >= 8 && !isSignedAmount(text),
  ],
  // Since July 2026 a CNPJ may hold letters.
  ["[CNPJ]", String.raw`[\dA-Z]{2}[. ]?[\dA-Z]{3}[. ]?[\dA-Z]{3}[/ ]?[\dA-Z]{4}${GAP}?\d\d`, isCnpj],
  [
    "[CARD]",
    String.raw`\d{4}(?:${GAP}\d{4}){2,3}${GAP}\d{1,3}|\d{4}${GAP}\d{6}${GAP}\d{4,5}|\d{13,19}`,
    isCard,
  ],
  ["[CPF]", String.raw`\d{3}[. ]?\d{3}[. ]?\d{3}${GAP}?\d\d`, isCpf],
  ["[PHONE]", String.raw`1?\(\d{2,4}\)${GAP}?(?:9${GAP})?\d{3,5}${GAP_OR_DOT}?\d{4}`],
  // North America
  ["[PHONE]", String.raw`(?:1${GAP_OR_DOT})?[2-9]\d\d(${GAP_OR_DOT})\d{3}(?:\1|-)\d{4}`],
  // Brazil
  [
    "[PHONE]",
    String.raw`(?:55)?[1-9]{2}${GAP}?9 ?\d{4}${GAP}?\d{4}|[1-9]{2} [2-5]\d{3}[ -]\d{4}|9\d{4}-\d{4}`,
  ],
  // A leading 0, as in much of Europe and Asia
  [
    "[PHONE]",
    String.raw`0[1-9]\d{0,3}(?: \d{3,4}${GAP}?|-\d{3,4}-?)\d{3,4}|0[1-9]([ .])\d\d(?:\1\d\d){3}`,
    (text) => digitsOf(text).length >= 10,
  ],
];

const patterns = lazy(() => ({
  email: new RegExp(EMAIL, "gu"),
  // Not inside a word, a decimal or a version.
  numbers: NUMBER_RULES.map(
    ([, pattern]) => new RegExp(String.raw`(?<![A-Za-z\d]|\d[.+])(?:${pattern})(?![A-Za-z\d]|\.\d)`, "g"),
  ),
}));

/**
 * Replaces e-mail addresses, phone numbers, card numbers, CPF and CNPJ with labels such as `[EMAIL]`.
 * It takes linear time, and leaves prices, dates, times, versions and UUIDs alone. It does mask a number that looks
 * the same, such as a long order number that passes a card's check.
 *
 * It misses names, addresses and other ids; a phone number in bare digits, unless it is a Brazilian mobile; a number
 * with wrong check digits; and anything spelled out, in full-width digits, or joined to a word.
 *
 * @example
 * const loop = new AgentLoop({ mask: maskPII });
 */
export function maskPII(text: string): string {
  const { email, numbers } = patterns();
  const maskNumbers = (part: string): string =>
    NUMBER_RULES.reduce(
      (masked, rule, index) => replaceAccepted(masked, numbers[index] as RegExp, rule),
      part,
    );
  const parts = (text.includes("@") ? text.replace(email, "$1[EMAIL]") : text).split(UUID);
  return parts.map((part, index) => (index % 2 === 0 ? maskNumbers(part) : part)).join("");
}

/** Unlike `replace`, it looks again inside each match, where the real number may start. */
function replaceAccepted(text: string, pattern: RegExp, [label, , accepts]: Rule): string {
  let masked = "";
  let copied = 0;
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    pattern.lastIndex = match.index + 1;
    if (accepts?.(match[0]) === false) continue;
    if (match.index >= copied) masked += text.slice(copied, match.index) + label;
    copied = Math.max(copied, match.index + match[0].length);
  }
  return masked + text.slice(copied);
}
