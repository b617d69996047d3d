// A vote may repeat an answer as a browser shows it: rendered from Markdown, or after what an agent said on the way.
import { fold } from "../../support/text/fold.js";

/** What a renderer adds, drops or spells differently. Each is left out on both sides. */
const MARKUP = [
  /<\/?[a-z][^<>]*>/gi,
  /&(?:#\d+|#x[\da-f]+|[a-z]+);/gi,
  /\]\([^()\s]*\)/g,
  /^[ \t>]*(?:\d+[.)] |```\w*)/gm,
];
const GAP = /\[… shortened from \d+ characters …\]/;

/** Fewer letters than this turn up in any text by chance, so they must be whole words at its end. */
const TELLING = 20;

function plainWords(text: string): string {
  const unescaped = text.replace(/&#(x[\da-f]{1,5}|\d{1,6});/gi, (_, code) =>
    String.fromCodePoint(Number(`0${code}`)),
  );
  const plain = MARKUP.reduce((rest, markup) => rest.replace(markup, " "), unescaped);
  return ` ${
    fold(plain)
      .match(/(?:[\p{L}\p{M}\p{N}]|(?<=\d)[.,](?=\d))+/gu)
      ?.join(" ") ?? ""
  }`;
}

/** Gives a test of whether `shown` ends in, or at length holds, the words of a logged answer. */
export function isRenderingOf(shown: string): (answer: string) => boolean {
  const words = plainWords(shown);
  const letters = words.replaceAll(" ", "");
  return (answer) => {
    // Of a shortened answer, the end is enough. Its cut may have fallen inside some markup.
    const [whole = "", end] = answer.split(GAP);
    const wanted = end === undefined ? plainWords(whole) : plainWords(end).slice(-300);
    const wantedLetters = wanted.replaceAll(" ", "");
    if (wantedLetters === "") return false;
    if (wantedLetters.length >= TELLING) return letters.includes(wantedLetters);
    return letters === wantedLetters || words.endsWith(wanted);
  };
}
