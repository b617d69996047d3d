// A workbook keeps a merged cell's value in its first cell alone, and the reader does not say which are merged.
import { MAX_WORKBOOK_CELLS } from "./limits.js";

const MERGED = /<(?:\w+:)?mergeCell [^>]*?\bref="([A-Z]+)(\d+):([A-Z]+)(\d+)"/g;

/** Counted from 0, with both ends included. */
export interface Range {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

export const columnNumber = (letters: string): number =>
  [...letters].reduce((sum, letter) => sum * 26 + Number.parseInt(letter, 36) - 9, 0);

/** The merged ranges of the sheet at this place in the workbook. `read` gives the text of the file whose path ends so. */
export function mergedRanges(place: number, read: (ending: string) => string): Range[] {
  const sheet = read("xl/workbook.xml").match(/<(?:\w+:)?sheet [^>]*>/g)?.[place];
  const id = sheet?.match(/:id=("[^"]+")/)?.[1];
  const link = read("workbook.xml.rels")
    .match(/<(?:\w+:)?Relationship [^>]*>/g)
    ?.find((tag) => tag.includes(` Id=${id}`));
  const path = link?.match(/Target="\/?([^"]+)"/)?.[1];
  return [...(path ? read(path) : "").matchAll(MERGED)].map(([, left = "", top, right = "", bottom]) => ({
    left: columnNumber(left) - 1,
    top: Number(top) - 1,
    right: columnNumber(right) - 1,
    bottom: Number(bottom) - 1,
  }));
}

/** Gives each row that has a value of its own the merged cells that reach down into it. */
export function fillDown(rows: unknown[][], ranges: Range[]): void {
  const isUsed = rows.map((cells) => cells.some((cell) => cell !== null));
  let steps = 0;
  for (const { left, top, bottom } of ranges) {
    const value = rows[top]?.[left] ?? null;
    if (value === null) continue;
    for (const [offset, cells] of rows.slice(top + 1, bottom + 1).entries()) {
      if (++steps > MAX_WORKBOOK_CELLS)
        throw new Error("The workbook's merged cells overlap. Save the sheet as CSV.");
      if (isUsed[top + 1 + offset]) cells[left] = value;
    }
  }
}
