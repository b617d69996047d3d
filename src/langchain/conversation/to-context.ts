const MAX_CHARACTERS = 300;
const LONGEST_SECRET = 150;
const GAP = " … ";
const KEPT_AT_EACH_END = Math.floor((MAX_CHARACTERS - GAP.length) / 2);

/** An earlier question as one short line. A long paste has its actual question at one of its ends. */
export function toContext(question: string, mask?: (text: string) => string): string {
  const isFit = question.length <= MAX_CHARACTERS && !/[\n\r\u2028\u2029]/.test(question);
  if (isFit) return question.trim().toWellFormed();
  // The mask comes first, as it may not know what has been cut or joined.
  const line = (mask?.(question) ?? question).replace(/\s+/g, " ").trim();
  if (line.length <= MAX_CHARACTERS) return line.toWellFormed();
  const head = withoutSplitEnd(line.slice(0, KEPT_AT_EACH_END));
  const tail = line.slice(-KEPT_AT_EACH_END).replace(/^[!-~]*[\d ()+.-]*/, "");
  return (head + GAP + tail).toWellFormed();
}

/** For masks that we cannot see, no piece of an address or a grouped number is left at a cut. */
export function withoutSplitEnd(text: string): string {
  const least = Math.max(0, text.length - LONGEST_SECRET);
  let end = text.length;
  for (const part of [/[!-~]/, /[\d ()+.-]/]) while (end > least && part.test(text.charAt(end - 1))) end -= 1;
  return text.slice(0, end);
}

/** Whether `context` was made from one of the texts. */
export function isContextOf(context: string, texts: string[]): boolean {
  return texts.some((text) => text.includes(context) || toContext(text) === context);
}
