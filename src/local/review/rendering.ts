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

/** Fewer letters than this turn up in any text by chance, so they must be its last sentences. */
const TELLING = 20;
const SENTENCE_END = /[.!?:…。](?!\d)|[\n>]/g;

function lettersOf(text: string): string {
  const unescaped = text.replace(/&#(x[\da-f]{1,5}|\d{1,6});/gi, (_, code) =>
    String.fromCodePoint(Number(`0${code}`)),
  );
  const plain = MARKUP.reduce((rest, markup) => rest.replace(markup, " "), unescaped);
  return (
    fold(plain)
      .match(/[\p{L}\p{M}\p{N}]+|(?<=\d)[.,](?=\d)/gu)
      ?.join("") ?? ""
  );
}

/** Gives a test of whether `shown` has the words of a logged answer. */
export function isRenderingOf(shown: string): (answer: string) => boolean {
  const letters = lettersOf(shown);
  const end = shown.slice(-300);
  const endings = [...end.matchAll(SENTENCE_END)].map(({ index }) => lettersOf(end.slice(index + 1)));
  return (answer) => {
    const ends = endsOf(answer);
    // The cut may have fallen inside some markup, so only the outer half of each end counts.
    if (ends)
      return [lettersOf(ends.head).slice(0, 300), lettersOf(ends.tail).slice(-300)].every((part) =>
        letters.includes(part),
      );
    const wanted = lettersOf(answer);
    if (wanted.length >= TELLING) return letters.includes(wanted);
    return wanted !== "" && (letters === wanted || endings.includes(wanted));
  };
}
