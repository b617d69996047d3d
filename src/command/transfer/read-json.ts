import { LRUCache } from "lru-cache";
import { isRecord } from "../../support/is-record.js";
import { LINE_BREAK, parseOrKeep } from "./cells.js";
import type { Fields, Row } from "./columns.js";
import type { Text } from "./decode-file.js";
import { type ColumnChoice, type Layout, layoutOf, namesAnswer, namesCorrection } from "./headings.js";
import { COMMENTS, faultIn, wrapperFault } from "./json-faults.js";
import { MAX_ROW_BYTES, ROW_TOO_LARGE } from "./limits.js";
import type { Reading } from "./table.js";
import { type Guard, wrongAnswerGuard } from "./wrong-answers.js";

/** The text of one row. */
type Source = [place: string, json: string];

export const readJsonLines = (text: Text, reading: Reading): Generator<Row> => rowsOf(linesOf(text), reading);
export const readJsonArray = (text: Text, reading: Reading): Generator<Row> => rowsOf(itemsOf(text), reading);

function* rowsOf(sources: Iterable<Source>, { choice, ignored }: Reading): Generator<Row> {
  // Most rows have the same keys.
  const layouts = new LRUCache<string, Keys>({
    max: 100,
    memoMethod: (keys) => readKeys(JSON.parse(keys), choice),
  });
  /** The first row that has only an answer, by its key. */
  const bare = new Map<string, string>();
  const corrected = new Set<string>();
  for (const [place, json] of sources) {
    if (json.trim() === "") continue;
    const record = parseOrKeep(json);
    const inOrder = Array.isArray(record) ? choice.inOrder : undefined;
    if (!inOrder && !isRecord(record)) {
      refuse(place, record === json && faultIn(json));
      yield { place, problem: "it is not one JSON object" };
      continue;
    }
    const keys = inOrder ? undefined : layouts.memo(JSON.stringify(Object.keys(record as object)));
    const layout = keys?.layout ?? inOrder ?? [];
    refuse(place, !layout.includes("question") && wrapperFault(record as object));
    const problem = keys?.guard(Object.values(record as object));
    if (problem) {
      yield { place, problem };
      continue;
    }
    const fields: Fields = {};
    for (const [index, [key, value]] of Object.entries(record as object).entries()) {
      const column = layout[index];
      if (column) fields[column] = value === "" ? null : value;
      else ignored.add(inOrder ? `column ${index + 1}` : key);
    }
    if (keys?.answer && keys.isCorrected) corrected.add(keys.answer);
    else if (keys?.answer && fields.rating !== "correct" && !bare.has(keys.answer))
      bare.set(keys.answer, place);
    yield { place, fields };
  }
  // In a table, such a row has an empty cell.
  for (const [key, place] of bare)
    if (corrected.has(key))
      yield { place, problem: `it has no correction, and in other rows "${key}" is what was corrected` };
}

interface Keys {
  layout: Layout;
  guard: Guard;
  /** The key that may hold a model's answer. */
  answer: string | undefined;
  isCorrected: boolean;
}

function readKeys(keys: string[], choice: ColumnChoice): Keys {
  const layout = layoutOf(keys, choice);
  const guard = wrongAnswerGuard(keys, layout, choice);
  const isCorrected = namesCorrection(keys[layout.indexOf("correction")] ?? "");
  return { layout, guard, answer: keys.find(namesAnswer), isCorrected };
}

function refuse(place: string, fault: string | false | undefined): void {
  if (fault) throw new Error(`${place}: ${fault}`);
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
      if (role === "comment")
        refuse(`Item ${item}`, faultIn(`${open}${piece.slice(from, index)}`) ?? COMMENTS);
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
  roleOf(character: string): "content" | "end" | "frame" | "stray" | "comment" {
    if (character === "/" && this.#within === "structure") return "comment";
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
