// A vote may repeat an answer as a browser shows it: rendered from Markdown, or after what an agent said on the way.
import { endsOf } from "../../support/shorten.js";
import { fold } from "../../support/text/fold.js";

/** What a renderer adds, drops or spells differently. Each is left out on both sides. */
const MARKUP = [
  /<\/?[a-z][^<>]*>/gi,
  /&(?:#\d+|#x[\da-f]+|[a-z]+);/gi,
  /\]\([^()\s]*\)/g,
  /^[ \t>]*(?:\d+[.)] |```\w*)/gm,
];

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

/** Gives a test of whether `shown` has the words of a logged answer. */
export function isRenderingOf(shown: string): (answer: string) => boolean {
  const words = plainWords(shown);
  const letters = words.replaceAll(" ", "");
  const holds = (part: string): boolean => letters.includes(part.replaceAll(" ", ""));
  return (answer) => {
    const ends = endsOf(answer);
    // The cut may have fallen inside some markup, so only the outer half of each end counts.
    if (ends) return holds(plainWords(ends.head).slice(0, 400)) && holds(plainWords(ends.tail).slice(-400));
    const wanted = plainWords(answer);
    const wantedLetters = wanted.replaceAll(" ", "");
    if (wantedLetters.length >= TELLING) return holds(wanted);
    return wantedLetters !== "" && (letters === wantedLetters || words.endsWith(wanted));
  };
}
