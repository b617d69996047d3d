import { foldForSearch } from "../../../support/text/fold-for-search.js";
import { UNSPACED } from "../../../support/text/words.js";

const WORD = String.raw`(?:(?![${UNSPACED}])[\p{L}\p{N}])+`;
const TOKENS = new RegExp(String.raw`${WORD}(?:(?:[-‐–_/]|(?<=\d)[.,:](?=\d))${WORD})*`, "gu");

const UNITS = `st nd rd th am pm h hr hrs min mins s sec ms x k m km cm mm ft kg g mg lb lbs oz l ml kb mb gb tb
  usd eur euro euros gbp dollars pounds day days hour hours week weeks month months year years o a er eme`;
const UNIT = `(?:${UNITS.split(/\s+/).join("|")})`;
/** "4pm", "2nd", "30-day", "9:30", "1,500.00", "3/4", "2024-05-01". */
const QUANTITY = new RegExp(
  String.raw`^(?:[\d.,:]+-?${UNIT}(?:-\p{L}+)?|[\d,:]+[.,:]\d{1,2}|\d{1,3}(?:[.,]000|,\d{3})+|\d{1,4}(?:[-/]\d{1,2}){1,2}|\d\d?[-/.]\d\d?[-/.]\d{4})$`,
  "u",
);
const YEAR_OR_ROUND = /^(?:(?:19|20)\d\d|\d{0,4}00|\d\d?)$/;
const AFTER_CURRENCY = /\p{Sc} ?$/u;
const BEFORE_UNIT = new RegExp(String.raw`^ ?(?:[%\p{Sc}年円元人]|(?=\p{L}{2})(?!am\b)${UNIT}\b)`, "u");
const AFTER_LABEL =
  /(?:\b(?:err(?:or|o|eur|ore)?|fehler|fault|code|codigo|status|part|model|sku)|ошибка|код|错误|代码|エラー|오류|#)[ :#]*$/u;
/** Such as ERR_CERT_INVALID. Other names with no digit are too often shortened to rule a memory out. */
const NAMED_ERROR = /^(?:e|err|error)_|_(?:err|error)$/;
/** A user, channel or emoji, as Slack and Discord write them. */
const CHAT_IDS = /<(?:[@#!]|a?:)[^<>]{1,80}>/g;
const SURROUNDINGS = 12;
/** In "E1042-related" and "error-E1042", the word is no part of the code. */
const JOINED_WORD = /^\p{L}{5,}-(?=.*\p{L})|(?<=\d)-\p{L}{5,}$/gu;

/** The error codes, part numbers and the like in a text, without their separators. */
export function codesOf(text: string): string[] {
  if (!/[\p{Nd}_]/u.test(text)) return [];
  const folded = foldForSearch(text.replace(CHAT_IDS, " "));
  const codes = new Set<string>();
  for (const { 0: token, index } of folded.matchAll(TOKENS)) {
    if (!/\d/.test(token) && !NAMED_ERROR.test(token)) continue;
    const before = folded.slice(Math.max(0, index - SURROUNDINGS), index);
    const after = folded.slice(index + token.length, index + token.length + SURROUNDINGS);
    if (isCode(token, before, after)) codes.add(token.replace(JOINED_WORD, "").replace(/[-‐–_/,]/g, ""));
  }
  return [...codes];
}

/** Numbers such as 2001 and 3000, which may be a year, an amount or a code. */
export function plainNumbersOf(text: string): string[] {
  return text.match(/(?<![\p{Sc}\w.,])(?:(?:19|20)\d\d|\d{2,4}00)\b/gu) ?? [];
}

function isCode(token: string, before: string, after: string): boolean {
  if (AFTER_LABEL.test(before)) return true;
  if (QUANTITY.test(token) || AFTER_CURRENCY.test(before)) return false;
  return hasLetter(token) || !(YEAR_OR_ROUND.test(token) || BEFORE_UNIT.test(after));
}

const hasLetter = (code: string): boolean => /\p{L}/u.test(code);

/** The long number in a code, by which people also call it: 1042 for E1042. */
export function numberOf(code: string): string {
  return /^\p{L}+(\d{3,})$/u.exec(code)?.[1] ?? code;
}

/** Tells whether a code is one of these, in full or by its number. */
export function isAmong(codes: string[]): (code: string) => boolean {
  const [whole, numbers] = [new Set(codes), new Set(codes.map(numberOf))];
  return (code) => whole.has(code) || numbers.has(code) || whole.has(numberOf(code));
}

/** Whether one could stand in the other's place. An order's number does not rule out an error's code. */
export function isSameKind(first: string, second: string): boolean {
  if (hasLetter(first) && hasLetter(second)) return true;
  return Math.abs(numberOf(first).length - numberOf(second).length) <= 1;
}
