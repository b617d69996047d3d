// 04/03/2027 is in March or in April. The other dates of its column tell which.
import { type Column, type Fields, isOurId, type Rows } from "./columns.js";

const SLASHED = /^\s*(\d\d?)[-/](\d\d?)[-/](\d{4})\b(.*)$/;
const DAY_NUMBER = /^\d{5}(\.\d+)?$/;
/** Only an export's rows have more than the first read. */
const TIMES: Column[] = ["expires_at", "created_at", "updated_at", "written_at", "last_used_at"];

type Order = "day" | "month";

function partsOf(cell: unknown): { first: number; second: number; year: string; clock: string } | undefined {
  const [, first, second, year, clock = ""] = (typeof cell === "string" && SLASHED.exec(cell)) || [];
  return year ? { first: Number(first), second: Number(second), year, clock } : undefined;
}

/** Gives a function that rewrites a row's ambiguous dates, or throws. The first of them costs a second pass over the file. */
export function dateSettler(rows: () => Rows): (fields: Fields) => Promise<void> {
  let orders: Map<Column, Set<Order>> | undefined;
  return async (fields) => {
    for (const column of isOurId(fields.id) ? TIMES : TIMES.slice(0, 1)) {
      if (DAY_NUMBER.test(String(fields[column])))
        throw new Error(
          `\`${column}\` must be like 2027-01-31: ${fields[column]} is a spreadsheet's day number. Format the column as dates`,
        );
      const date = partsOf(fields[column]);
      if (!date || date.first > 12 || date.second > 12) continue;
      const { first, second, year, clock } = date;
      if (first !== second) orders ??= await ordersIn(rows());
      const [order, contrary] = first === second ? ["day"] : (orders?.get(column) ?? []);
      if (!order || contrary) {
        const why = contrary
          ? "has dates in both orders"
          : "has no date that shows whether the day or the month comes first";
        throw new Error(
          `\`${column}\` must be like 2027-01-31: ${fields[column]} is ambiguous, and its column ${why}`,
        );
      }
      fields[column] =
        order === "day" ? `${year}-${second}-${first}${clock}` : `${year}-${first}-${second}${clock}`;
    }
  };
}

async function ordersIn(rows: Rows): Promise<Map<Column, Set<Order>>> {
  const orders = new Map(TIMES.map((column) => [column, new Set<Order>()]));
  for await (const row of rows) {
    for (const [column, seen] of orders) {
      const { first = 0, second = 0 } = ("fields" in row && partsOf(row.fields[column])) || {};
      if (first > 12 !== second > 12) seen.add(first > 12 ? "day" : "month");
    }
  }
  return orders;
}
