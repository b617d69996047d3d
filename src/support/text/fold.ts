/** Each becomes a condition in SQL. */
const MAX_FILTER_WORDS = 50;

/** Removes case and accents. Its output is stored, so it must never change: to compare texts, use `foldForSearch`. */
export function fold(text: string): string {
  return text
    .normalize("NFKD")
    .replace(/[\u0300-\u036f]|\p{Cf}|\0/gu, "")
    .normalize("NFC")
    .toLowerCase();
}

/** The words of a text filter. Each must occur, in any order. */
export function wordsOf(filter = ""): string[] {
  return [...new Set(fold(filter).toWellFormed().match(/\S+/g))].slice(0, MAX_FILTER_WORDS);
}
