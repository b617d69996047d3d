import { isUtf8 } from "node:buffer";

/** The text of a file as a spreadsheet or editor saved it. `notify` hears of an encoding that had to be assumed. */
export function decodeFile(
  bytes: Buffer,
  encoding: string | undefined,
  notify: (notice: string) => void,
): string {
  const start = bytes.toString("hex", 0, 4);
  if (start === "504b0304" || start === "d0cf11e0")
    throw new Error("This is a workbook. Save the sheet as CSV.");
  if (start === "fffe0000" || start.startsWith("0000"))
    throw new Error("This is UTF-32 or not text. Save it as UTF-8.");
  const marked = encoding ?? markedEncoding(start) ?? (isUtf8(bytes) ? "utf-8" : undefined);
  if (marked) return decode(bytes, marked).replace(/^\ufeff+/, "");

  const text = decode(bytes, "windows-1252");
  const lines = bytes.toString("latin1").split(/\r\n?|\n/);
  const isValid = (line: string): boolean => isUtf8(Buffer.from(line, "latin1"));
  const where = `Line ${lines.findIndex((line) => !isValid(line)) + 1} is not UTF-8`;
  const raw = lines.join("\n");
  // Accented letters and curly quotes as UTF-8 writes them, which no Windows-1252 text would hold.
  if (
    /\xc3[\xa1-\xaa\xac-\xba]|\xe2[\x80-\x84][\x80-\xbf]|[\xe3-\xef][\x80-\xbf]{2}[\xe3-\xef][\x80-\xbf]{2}/.test(
      raw,
    )
  ) {
    throw new Error(`${where}, but other text is. Save the whole file as UTF-8, or give --encoding.`);
  }
  // Western text has its accents one or two at a time, and no use for these codes.
  if (/[\xb0-\xff]{4}|[\x81\x8d\x8f\x90\x9d]|[a-z][\x86-\x8f\x98\x9b][a-z]/.test(raw)) {
    throw new Error(
      `${where} or Windows-1252. Give --encoding, such as windows-1251, shift_jis or macintosh.`,
    );
  }
  const sample = /\S{0,20}[^\0-\x7f]\S{0,20}/.exec(text)?.[0];
  notify(`Read as Windows-1252. If "${sample}" looks wrong, give --encoding.`);
  return text;
}

function markedEncoding(start: string): string | undefined {
  if (start.startsWith("efbbbf")) return "utf-8";
  if (/^(fffe|..00)/.test(start)) return "utf-16le";
  return /^(feff|00)/.test(start) ? "utf-16be" : undefined;
}

function decode(bytes: Buffer, encoding: string): string {
  try {
    const decoder = new TextDecoder(encoding, { fatal: true });
    // Without `stream`, some Node releases read Windows-1252 as Latin-1 and lose € and curly quotes.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch (error) {
    if (error instanceof RangeError) throw new Error(`--encoding: ${encoding} is not known.`);
    const before = new TextDecoder(encoding).decode(bytes).split("\ufffd")[0] ?? "";
    throw new Error(
      `Line ${before.split(/\r\n?|\n/).length} is not valid ${encoding}. Give the right --encoding.`,
    );
  }
}
