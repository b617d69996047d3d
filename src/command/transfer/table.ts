// What a CSV file and a sheet of a workbook have in common: a header, and cells below it.
import { fromCell } from "./cells.js";
import type { Column, Fields, Row } from "./columns.js";
import { type ColumnChoice, isEnough, type Layout, layoutOf, repeatedIn } from "./headings.js";
import { type Guard, wrongAnswerGuard } from "./wrong-answers.js";

/** Titles and notes may stand above the header. */
export const MAX_PREAMBLE_LINES = 50;

export interface Reading {
  choice: ColumnChoice;
  /** Collects the headings of the cells that were left out. */
  ignored: Set<string>;
  /** Collects what else the user should know. */
  notes: Set<string>;
}

const isFilled = (cell: string | undefined): boolean => !!cell?.trim();

export const isHeader = (cells: string[], choice: ColumnChoice): boolean => isEnough(layoutOf(cells, choice));

export function noHeader({ named }: ColumnChoice): Error {
  const correction = named.correction ? `"${named.correction}"` : '"correction" or "answer"';
  return new Error(
    `No header row was found. It needs a column "${named.question ?? "question"}" and a column ${correction}.
Name other headings with --columns question=HEADING,correction=HEADING. Without a header, give --columns question,correction.`,
  );
}

/** Takes the rows in order, from the header on, or from the top when the columns are given in order. */
export class Table {
  readonly #reading: Reading;
  /** In text, a cell beyond the last column is a piece of another that lacked its quotes. */
  readonly #refusesMoreCells: boolean;
  #headings: string[] = [];
  #layout: Layout | undefined;
  #width = 0;
  #guard: Guard | undefined;

  constructor(reading: Reading, kind: "text" | "workbook") {
    this.#reading = reading;
    this.#refusesMoreCells = kind === "text";
  }

  columnAt(index: number): Column | undefined {
    return this.#layout?.[index];
  }

  /** Gives nothing for the header, a repeat of it, or an empty row. */
  read(place: string, cells: string[]): Row | undefined {
    if (!cells.some(isFilled)) return undefined;
    this.#layout ??= this.#start(place, cells);
    if (cells.every((cell, index) => !isFilled(cell) || cell === this.#headings[index])) return undefined;
    if (this.#refusesMoreCells && cells.findLastIndex(isFilled) >= this.#width) {
      const columns = this.#reading.choice.inOrder ? "--columns, where - skips one" : "the header";
      const problem = `it has more cells than ${columns}. Put quotes around a cell that holds the separator`;
      return { place, problem };
    }
    if (cells[0] === "```" && !cells.slice(1).some(isFilled))
      return { place, problem: "the table stands in a code fence. Remove the fence's two lines" };
    const problem = this.#guard?.(cells);
    if (problem) return { place, problem };
    const fields: Fields = {};
    for (const [index, cell] of cells.entries()) {
      const column = this.#layout[index];
      if (column) fields[column] = isFilled(cell) ? fromCell(cell) : null;
      else if (isFilled(cell))
        this.#reading.ignored.add(this.#headings[index]?.trim() || `column ${index + 1}`);
    }
    return { place, fields };
  }

  #start(place: string, cells: string[]): Layout {
    const { choice } = this.#reading;
    if (!choice.inOrder || isHeader(cells, choice)) this.#headings = cells;
    this.#width = choice.inOrder?.length ?? cells.findLastIndex(isFilled) + 1;
    const layout = choice.inOrder ?? layoutOf(cells, choice);
    const twice = repeatedIn(layout);
    if (twice) throw new Error(`${place}: two columns are named ${twice}. Rename or remove one.`);
    for (const [column, heading] of Object.entries(choice.named))
      if (heading !== "-" && !layout.includes(column as Column))
        throw new Error(`${place}: the header has no column "${heading}".`);
    const headings = this.#headings.length > 0 ? this.#headings : layout.map((column) => column ?? "");
    this.#guard = wrongAnswerGuard(headings, layout, choice);
    return layout;
  }
}
