import { LINE_BREAK } from "./cells.js";

/** A file's text, which may be too long for one string. Each call goes through it from the start. */
export type Text = () => Generator<string>;

/** Accented letters and curly quotes as UTF-8 writes them, which no Windows-1252 text would hold. */
const SIGNS_OF_UTF_8 =
  /\xc3[\xa1-\xaa\xac-\xba]|\xe2[\x80-\x84][\x80-\xbf]|[\xe3-\xef][\x80-\xbf]{2}[\xe3-\xef][\x80-\xbf]{2}/;
/** Western text has its accents one or two at a time, and no use for these codes. */
const NOT_WESTERN = /[\xb0-\xff]{4}|[\x81\x8d\x8f\x90\x9d]|[a-z][\x86-\x8f\x98\x9b][a-z]/;

/** The first four bytes, in hexadecimal. */
export const signatureOf = (chunks: Buffer[]): string =>
  Buffer.concat(chunks.slice(0, 4)).toString("hex", 0, 4);

/** The text of a file as a spreadsheet or editor saved it. */
export function decodeFile(chunks: Buffer[], given: string | undefined): Text {
  const start = signatureOf(chunks);
  if (start === "fffe0000" || start.startsWith("0000"))
    throw new Error("This is UTF-32 or not text. Save it as UTF-8.");
  const marked = given ?? markedEncoding(start);
  const encoding = marked ?? "utf-8";
  const badLine = firstBadLine(chunks, encoding);
  if (badLine === undefined) return () => decode(chunks, encoding);
  if (marked) throw new Error(`Line ${badLine} is not valid ${marked}. Give the right --encoding.`);
  return asWestern(chunks, `Line ${badLine} is not UTF-8`);
}

/** At least `length` characters from the start, if there are as many. */
export function startOf(text: Text, length: number): string {
  let start = "";
  for (const piece of text()) {
    start += piece;
    if (start.length >= length) break;
  }
  return start;
}

function markedEncoding(start: string): string | undefined {
  if (start.startsWith("efbbbf")) return "utf-8";
  if (/^(fffe|..00)/.test(start)) return "utf-16le";
  return /^(feff|00)/.test(start) ? "utf-16be" : undefined;
}

function asWestern(chunks: Buffer[], where: string): Text {
  const holds = (pattern: RegExp): boolean => chunks.some((chunk) => pattern.test(chunk.toString("latin1")));
  if (holds(SIGNS_OF_UTF_8))
    throw new Error(`${where}, but other text is. Save the whole file as UTF-8, or give --encoding.`);
  if (holds(NOT_WESTERN))
    throw new Error(
      `${where} or Windows-1252. Give --encoding, such as windows-1251, shift_jis or macintosh.`,
    );
  const text: Text = () => decode(chunks, "windows-1252");
  for (const piece of text()) {
    const sample = /\S{0,20}[^\0-\x7f]\S{0,20}/.exec(piece)?.[0];
    if (!sample) continue;
    console.error(`Read as Windows-1252. If "${sample}" looks wrong, give --encoding.`);
    break;
  }
  return text;
}

function firstBadLine(chunks: Buffer[], encoding: string): number | undefined {
  try {
    for (const _ of decode(chunks, encoding, true));
    return undefined;
  } catch (error) {
    if (error instanceof RangeError) throw new Error(`--encoding: ${encoding} is not known.`);
  }
  let line = 1;
  for (const piece of decode(chunks, encoding)) {
    const [sound = "", rest] = piece.split("\ufffd", 2);
    line += sound.match(LINE_BREAK)?.length ?? 0;
    if (rest !== undefined) break;
  }
  return line;
}

/** No piece ends between the two characters of a line break. */
function* decode(chunks: Buffer[], encoding: string, fatal = false): Generator<string> {
  const decoder = new TextDecoder(encoding, { fatal });
  let held = "";
  for (const [index, chunk] of chunks.entries()) {
    // Without `stream`, some Node releases read Windows-1252 as Latin-1 and lose € and curly quotes.
    const decoded = held + decoder.decode(chunk, { stream: true });
    const piece = index === 0 ? decoded.replace(/^\ufeff+/, "") : decoded;
    held = piece.endsWith("\r") ? "\r" : "";
    yield held ? piece.slice(0, -1) : piece;
  }
  yield held + decoder.decode();
}
