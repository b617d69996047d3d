// A vote may repeat an answer as a browser shows it: rendered from Markdown, or after what an agent said on the way.
import { endsOf } from "../../support/shorten.js";
import { fold } from "../../support/text/fold.js";

const TAG = /<\/?[a-z][^<>]*>/gi;
/** What a renderer adds, drops or spells differently. Each is left out on both sides. */
const MARKUP = [
  /&(?:#\d+|#x[\da-f]+|[a-z]+);/gi,
  /(?:!\[[^[\]]*)?\]\([^()]*(?:\([^()]*\)[^()]*)*\)/g,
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

/** "<Settings>" and "a<b && c>d" may be HTML or text, so each side is read both ways. */
const readingsOf = (text: string): string[] => [...new Set([text.replace(TAG, " "), text])].map(lettersOf);

/** Gives a test of whether `shown` has the words of a logged answer. */
export function isRenderingOf(shown: string): (answer: string) => boolean {
  const readings = readingsOf(shown);
  const end = shown.slice(-300);
  const endings = [...end.matchAll(SENTENCE_END)].flatMap(({ index }) => readingsOf(end.slice(index + 1)));
  const holds = (part: string): boolean => readings.some((letters) => letters.includes(part));
  return (answer) => {
    const ends = endsOf(answer);
    // The cut may have fallen inside some markup, so only the outer half of each end counts.
    if (ends)
      return (
        readingsOf(ends.head).some((head) => holds(head.slice(0, 300))) &&
        readingsOf(ends.tail).some((tail) => holds(tail.slice(-300)))
      );
    return readingsOf(answer).some((wanted) =>
      wanted.length >= TELLING ? holds(wanted) : wanted !== "" && [...readings, ...endings].includes(wanted),
    );
  };
}
