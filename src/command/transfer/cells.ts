// How values are written in CSV cells, and read back without loss.

/** Apostrophes in front count too, so that exactly one can be taken off again. */
const FORMULA = /^'*(\s*[=+\-@＝＋－＠]|[\t\r\n])/;

export const LINE_BREAK = /\r\n?|\n/g;

export function toCell(column: string, value: unknown): string {
  const text = toText(column, value);
  return FORMULA.test(text) ? `'${text}` : text;
}

export function fromCell(cell: string): string {
  return cell.startsWith("'") && FORMULA.test(cell) ? cell.slice(1) : cell;
}

export const tagsFromText = (text: string): unknown => listFromText(text, /[,;|\r\n]/);

/** Questions have commas of their own. Where they stand one on each line, they may have any sign. */
export const questionsFromText = (text: string): unknown =>
  listFromText(text, /[\r\n]/.test(text) ? /[\r\n]/ : /[;|]/);

/** Text that is no JSON stays text, for validation to name. */
export function parseOrKeep(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

function listFromText(text: string, separator: RegExp): unknown {
  if (/^\s*\[\s*["\]]/.test(text)) return parseOrKeep(text);
  return text.split(separator).flatMap((item) => item.trim() || []);
}

function toText(column: string, value: unknown): string {
  if (value == null) return "";
  if (!Array.isArray(value)) return typeof value === "object" ? JSON.stringify(value) : String(value);
  const [separator, read] = column === "tags" ? [", ", tagsFromText] : ["\n", questionsFromText];
  const [plain, json] = [value.join(separator), JSON.stringify(value)];
  return JSON.stringify(read(plain)) === json ? plain : json;
}
