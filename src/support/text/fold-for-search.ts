import { lazy } from "../lazy.js";
import { simplifyHan } from "./han.js";

const OPTIONAL_MARKS = [
  // Accents, and Cyrillic's old signs.
  String.raw`[\u0300-\u036f\u0483-\u0489\u1ab0-\u1aff\u1dc0-\u1dff]`,
  // The vowels of Hebrew, Arabic and Syriac.
  String.raw`(?=\p{Mn})[\u0591-\u077f\u08a0-\u08ff]`,
  // The nukta and the tones of Indic scripts.
  String.raw`[\u093c\u0951-\u0954\u09bc\u0a3c\u0abc\u0b3c]`,
  // What only stretches or shapes a letter.
  String.raw`[\u0640\p{Cf}\p{Variation_Selector}\0]`,
].join("|");

/** Letters that people type for one another, and that Unicode does not decompose. */
const PLAIN_LETTERS: Record<string, string> = {
  ß: "ss",
  æ: "ae",
  œ: "oe",
  ø: "o",
  ł: "l",
  đ: "d",
  ħ: "h",
  ı: "i",
  ς: "σ",
  ٱ: "ا",
  ة: "ه",
  ى: "ي",
  ی: "ي",
  ک: "ك",
  "ँ": "ं",
};
const VARIANT_LETTERS = new RegExp(Object.keys(PLAIN_LETTERS).join("|"), "g");

/** Arabic and Persian digits start at a multiple of 16, as Thai ones do, and Indic digits six further on. */
const DIGITS_FROM_0 = /[٠-٩۰-۹๐-๙]/g;

const patterns = lazy(() => ({
  optionalMarks: new RegExp(OPTIONAL_MARKS, "gu"),
  digitsFrom6: /(?=\p{Nd})[\u0966-\u0d6f]/gu,
  // Spaces and punctuation, but not the point in 1.5, nor the signs in C# and 5%.
  separators: /\s|(?![#%]|(?<=\d)[.,]\d)\p{P}/gu,
}));

const ASCII = /^[ -~\n]*$/;

/** Removes what a writer may or may not type: case, optional marks, and variants of a letter or digit. */
export function foldForSearch(text: string): string {
  if (ASCII.test(text)) return text.toLowerCase();
  return simplifyHan(text)
    .normalize("NFKD")
    .toLowerCase()
    .replace(patterns().optionalMarks, "")
    .normalize("NFC")
    .replace(VARIANT_LETTERS, (letter) => PLAIN_LETTERS[letter] as string)
    .replace(DIGITS_FROM_0, (digit) => String(digit.charCodeAt(0) % 16))
    .replace(patterns().digitsFrom6, (digit) => String((digit.charCodeAt(0) % 16) - 6));
}

/** Equal for two texts that differ only in folding, spacing and punctuation. */
export function lettersOf(text: string): string {
  return foldForSearch(text).replace(patterns().separators, "");
}

/** Equal for two texts that differ only in case, spacing and punctuation. An accent may make another word. */
export function spellingOf(text: string): string {
  return text.normalize("NFKC").toLowerCase().replace(patterns().separators, "");
}
