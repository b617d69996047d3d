// How values are written in CSV cells, and read back without loss.

/** Apostrophes in front count too, so that exactly one can be taken off again. */
const FORMULA = /^'*(\s*[=+\-@＝＋－＠]|[\t\r\n])/;

export function toCell(column: string, value: unknown): string {
  const text =
    column === "tags"
      ? tagsToText(value as string[])
      : typeof value === "object"
        ? JSON.stringify(value)
        : String(value ?? "");
  return FORMULA.test(text) ? `'${text}` : text;
}

export function fromCell(cell: string): string {
  return cell.startsWith("'") && FORMULA.test(cell) ? cell.slice(1) : cell;
}

export function tagsFromText(text: string): unknown {
  if (/^\s*\[\s*["\]]/.test(text)) return parseOrKeep(text);
  return text.split(/[,;|\r\n]/).flatMap((tag) => tag.trim() || []);
}

/** Text that is no JSON stays text, for validation to name. */
export function parseOrKeep(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

function tagsToText(tags: string[]): string {
  const plain = tags.join(", ");
  return JSON.stringify(tagsFromText(plain)) === JSON.stringify(tags) ? plain : JSON.stringify(tags);
}
