import { isRecord } from "../../support/is-record.js";
import { parseOrKeep } from "./cells.js";
import { columnsOf, type Row } from "./columns.js";

export function readJsonLines(text: string, ignored: Set<string>): Row[] {
  if (/^\s*\[/.test(text))
    throw new Error("This is one JSON list. Put one object on each line, as `jq -c '.[]'` does.");
  return text.split(/\r\n?|\n/).flatMap((json, index): Row[] => {
    if (json.trim() === "") return [];
    const record = parseOrKeep(json);
    if (!isRecord(record)) return [{ line: index + 1, problem: "it is not one JSON object" }];
    const columns = columnsOf(Object.keys(record));
    const fields = Object.entries(record).flatMap(([name, value], position) => {
      if (!columns[position]) ignored.add(name);
      return columns[position] && value !== null && value !== "" ? [[columns[position], value]] : [];
    });
    return [{ line: index + 1, fields: Object.fromEntries(fields) }];
  });
}
