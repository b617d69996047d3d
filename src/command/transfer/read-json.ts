import { LRUCache } from "lru-cache";
import { isRecord } from "../../support/is-record.js";
import { LINE_BREAK, parseOrKeep } from "./cells.js";
import type { Fields, Row } from "./columns.js";
import type { Text } from "./decode-file.js";
import { type Layout, layoutOf } from "./headings.js";
import { MAX_ROW_BYTES, ROW_TOO_LARGE } from "./limits.js";
import type { Reading } from "./table.js";

/** The text of one row. */
type Source = [place: string, json: string];

export const readJsonLines = (text: Text, reading: Reading): Generator<Row> => rowsOf(linesOf(text), reading);
export const readJsonArray = (text: Text, reading: Reading): Generator<Row> => rowsOf(itemsOf(text), reading);

function* rowsOf(sources: Iterable<Source>, { choice, ignored }: Reading): Generator<Row> {
  // Most rows have the same keys.
  const layouts = new LRUCache<string, Layout>({
    max: 100,
    memoMethod: (keys) => layoutOf(JSON.parse(keys), choice),
  });
  for (const [place, json] of sources) {
    if (json.trim() === "") continue;
    const record = parseOrKeep(json);
    const inOrder = Array.isArray(record) ? choice.inOrder : undefined;
    if (!inOrder && !isRecord(record)) {
      yield { place, problem: "it is not one JSON object" };
      continue;
    }
    const layout = inOrder ?? layouts.memo(JSON.stringify(Object.keys(record as object)));
    const fields: Fields = {};
    for (const [index, [key, value]] of Object.entries(record as object).entries()) {
      const column = layout[index];
      if (column) fields[column] = value === "" ? null : value;
      else ignored.add(inOrder ? `column ${index + 1}` : key);
    }
    yield { place, fields };
  }
}

function* linesOf(text: Text): Generator<Source> {
  let [line, open] = [1, ""];
  for (const piece of text()) {
    const parts = piece.split(LINE_BREAK);
    parts[0] = open + parts[0];
    open = parts.pop() as string;
    for (const json of parts) yield [`Line ${line++}`, json];
    if (open.length > MAX_ROW_BYTES) throw new Error(`Line ${line}: ${ROW_TOO_LARGE}.`);
  }
  yield [`Line ${line}`, open];
}

/** Cuts an array at its own commas, so that it is never parsed whole. Lists may follow one another. */
function* itemsOf(text: Text): Generator<Source> {
  const scanner = new Scanner();
  let [item, open] = [1, ""];
  for (const piece of text()) {
    let from = 0;
    for (let index = 0; index < piece.length; index += 1) {
      const role = scanner.roleOf(piece.charAt(index));
      if (role === "content") continue;
      if (role === "stray") throw new Error("There is more text after the JSON list.");
      if (role === "end") yield [`Item ${item++}`, open + piece.slice(from, index)];
      [open, from] = ["", index + 1];
    }
    open += piece.slice(from);
    if (open.length > MAX_ROW_BYTES) throw new Error(`Item ${item}: ${ROW_TOO_LARGE}.`);
  }
  if (scanner.depth > 0) throw new Error(`Item ${item}: the JSON list is not closed. Is the file cut short?`);
}

/** Follows the nesting of a JSON array, one character at a time. */
class Scanner {
  depth = 0;
  #within: "structure" | "string" | "escape" = "structure";

  /** `end` ends an item, and `frame` is the opening bracket or space around the array. */
  roleOf(character: string): "content" | "end" | "frame" | "stray" {
    if (this.depth === 0) return this.#outside(character);
    if (this.#within === "structure") return this.#inStructure(character);
    if (this.#within === "escape") this.#within = "string";
    else if (character === "\\") this.#within = "escape";
    else if (character === '"') this.#within = "structure";
    return "content";
  }

  #outside(character: string): "frame" | "stray" {
    if (character === "[") this.depth = 1;
    return /[[\s]/.test(character) ? "frame" : "stray";
  }

  #inStructure(character: string): "content" | "end" {
    if (character === '"') this.#within = "string";
    if (character === "[" || character === "{") this.depth += 1;
    if (character === "]" || character === "}") this.depth -= 1;
    return this.depth === 0 || (this.depth === 1 && character === ",") ? "end" : "content";
  }
}
