import type { Code } from "../../model/codes.js";
import { foldName } from "../../model/fold-name.js";
import { figure } from "../../model/words.js";

/** What a person sees in a cell. */
export type Cell =
  | string
  /** `date` is the same in ISO form. */
  | { text: string; date: string }
  /** It has no single reading. `doubt` ends a sentence that starts with the cell's name. */
  | { text: string; doubt: string; hint: string };

export interface Row {
  /** As a spreadsheet numbers it, from 1. */
  number: number;
  /** By column, with gaps. */
  cells: readonly (Cell | undefined)[];
  hidden?: boolean;
  /** The columns whose cell is merged with the one above, and has taken its content. */
  merged?: readonly number[];
  /** The columns in which some or all of the text is struck through. */
  struck?: readonly number[];
  /** It is the last row of a CSV file that has no final line break, so its last cell may have been cut short. */
  unended?: boolean;
  /** Why its cells cannot be trusted. The other rows are not affected. */
  fault?: TableFault;
}

/** A CSV file, or one sheet of a workbook. */
export interface Sheet {
  name: string | null;
  /** Hands over the rows that hold anything, in order. */
  scan(take: (row: Row) => void): void | Promise<void>;
}

/** Takes bytes of the heap for as long as a table is read, or throws. A negative number gives them back. */
export type Reserve = (bytes: number) => void;

/** A problem with a table or one of its rows. When it is thrown, it ends the reading. */
export class TableFault extends Error {
  readonly code: Code;
  readonly hint: string;
  /** A row, the manifest's `sheet` or `table` key, or else the file. */
  readonly at: number | "manifest" | null;

  constructor(code: Code, message: string, hint: string, at: TableFault["at"] = null) {
    super(message);
    this.code = code;
    this.hint = hint;
    this.at = at;
  }
}

export const GET_AGAIN = "Get the whole file again, or save it again from the spreadsheet.";
export const SPLIT_IT = "Split the table, or delete the rows and columns that are not needed.";

/** The header must be among this many rows, not counting empty ones. */
export const HEADER_ROWS = 100;
/** As many as Excel has. */
export const MOST_COLUMNS = 16_384;
/** Of a workbook's cell, or of a row of CSV. */
export const MOST_CHARACTERS = 1_000_000;

export function damaged(): TableFault {
  return new TableFault("bad-table", "The workbook is damaged, or was cut off", GET_AGAIN);
}

export function tooMany(limit: number, what: string): TableFault {
  return new TableFault("limit-exceeded", `The table has more than the limit of ${figure(limit)} ${what}`, SPLIT_IT);
}

export function textIn(cell: Cell | undefined): string {
  return (typeof cell === "string" ? cell : (cell?.text ?? "")).trim();
}

export function isFilled(cell: Cell | undefined): boolean {
  return typeof cell === "object" || /[^\s\p{Default_Ignorable_Code_Point}]/u.test(cell ?? "");
}

/** The form in which two headers count as the same. A header is often wrapped over two lines. */
export function foldHeader(header: string): string {
  return foldName(header).replace(/\s+/g, " ");
}

/** 0 as "A", and 26 as "AA". */
export function columnLetters(column: number): string {
  return (column >= 26 ? columnLetters(Math.floor(column / 26) - 1) : "") + String.fromCharCode(65 + (column % 26));
}

/** An error as it stands in a CSV file or in pasted text, in any language, and the signs of a column too narrow. */
const ERROR_TEXT = /^(?:#(?:N\/[ABD]|NV|[¡¿]?\p{Lu}[\p{Lu}/0_]+[!?]|#{2,})|Err:\d{3})$/u;

/** Why a cell has no single reading, or null if it has one. */
export function doubtIn(cell: Cell | undefined): { doubt: string; hint: string } | null {
  if (typeof cell === "object" && "doubt" in cell) return cell;
  const text = textIn(cell);
  if (!ERROR_TEXT.test(text)) return null;
  return { doubt: `holds the error ${text.slice(0, 20)}`, hint: "Fix it, and save the table again." };
}
