import { LIMITS } from "../../model/limits.js";
import { quoted } from "../../model/words.js";
import type { Archive } from "./archive.js";
import { CellText, type StoredText } from "./cell-text.js";
import type { ShowNumber } from "./number-format.js";
import {
  type Cell,
  damaged,
  isFilled,
  MOST_CHARACTERS,
  MOST_COLUMNS,
  type Reserve,
  type Row,
  textIn,
  tooMany,
} from "./sheet.js";
import { type Attributes, isYes } from "./xml.js";

/** How a cell shows what it stores. */
export interface Style {
  showNumber: ShowNumber;
  showText: (text: string) => string;
  struck: boolean;
}

/** What the sheets of a workbook share. */
export interface Workbook {
  archive: Archive;
  strings: { texts: readonly Cell[]; struck: ReadonlySet<number> };
  styles: (style: number) => Style;
  /** It asks to be calculated when opened, as programs do that store 0 for every formula. */
  uncalculated: boolean;
}

interface Position {
  row: number;
  column: number;
}

interface Merge {
  from: Position;
  to: Position;
  content?: Cell | undefined;
}

const MERGE_BYTES = 200;

const NO_RESULT: Cell = {
  text: "",
  doubt: "is a formula with no stored result",
  hint: "Open the workbook in Excel or LibreOffice, let it calculate, and save it.",
};

const MERGED_ACROSS: Cell = {
  text: "",
  doubt: "is merged with the cell to its left",
  hint: "Unmerge them, and fill in each. If the row is only a heading, delete it.",
};

const NUMBER = /^\s*[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?\s*$/i;

/** A sheet whose cells were cleared may still store them, with no text. */
export function holdsData({ archive, strings }: Workbook, path: string): boolean {
  const content = new CellText();
  let [holds, isShared] = [false, false];
  archive.read(path, {
    open(name, attributes) {
      content.open(name, attributes);
      if (name === "c") isShared = attributes().t === "s";
      holds ||= name === "f";
    },
    text: (text) => content.add(text),
    close(name) {
      content.close(name);
      if (name !== "c") return;
      const { value, text } = content.take();
      holds ||= isFilled(text) || isFilled(isShared && value ? (strings.texts[Number(value)] ?? value) : value);
    },
    done: () => holds,
  });
  return holds;
}

export function scanWorksheet(workbook: Workbook, path: string, reserve: Reserve, take: (row: Row) => void): void {
  const fillMerged = mergeFiller(readMerges(workbook.archive, path, reserve));
  const content = new CellText();
  let row = { number: 0, cells: [] as Cell[], hidden: false, struck: [] as number[] };
  let cell = { column: -1, type: "n", style: 0, formula: false, stored: false };
  // What follows the cells, such as a drawing's anchor, has elements of the same names.
  let [inData, isNumbered, rowCharacters] = [false, false, 0];
  const numberRow = (number: number, least: number): void => {
    if (!Number.isInteger(number) || number < least) throw damaged();
    if (number > LIMITS.rows) throw tooMany(LIMITS.rows, "rows");
    row.number = number;
  };
  const openRow = ({ r, hidden, ht }: ReturnType<Attributes>): void => {
    const next = row.number + 1;
    row = { number: next, cells: [], hidden: isYes(hidden) || Number(ht) === 0, struck: [] };
    numberRow(Number(r ?? next), next);
    [cell.column, rowCharacters, isNumbered] = [-1, 0, r !== undefined];
  };
  const openCell = ({ r, t = "n", s = "0" }: ReturnType<Attributes>): void => {
    const position = r === undefined ? null : positionOf(r);
    const column = position?.column ?? cell.column + 1;
    if (column <= cell.column || column >= MOST_COLUMNS) throw damaged();
    // A row need not have a number, and then the addresses of its cells tell how many empty rows lie above it.
    if (position && !isNumbered) numberRow(position.row, row.number);
    cell = { column, type: t, style: Number(s), formula: false, stored: false };
  };
  const closeCell = (): void => {
    const stored = content.take();
    const { column, type, formula } = cell;
    const written = stored.value || textIn(stored.text);
    rowCharacters += written.length;
    if (rowCharacters > MOST_CHARACTERS) throw tooMany(MOST_CHARACTERS, "characters in one row");
    const isEmptyText = cell.stored && (type === "str" || type === "inlineStr");
    const noResult = written === "" ? !isEmptyText : written === "0" && type !== "s" && workbook.uncalculated;
    if (formula && noResult) row.cells[column] = NO_RESULT;
    else if (written.trim() !== "") {
      const style = workbook.styles(cell.style);
      row.cells[column] = shown(stored, type, style, workbook.strings.texts);
      const isStruck = style.struck || stored.struck || (type === "s" && workbook.strings.struck.has(Number(written)));
      if (isStruck && isFilled(row.cells[column])) row.struck.push(column);
    }
  };
  workbook.archive.read(path, {
    open(name, attributes) {
      inData ||= name === "sheetData";
      if (!inData) return;
      content.open(name, attributes);
      if (name === "c") openCell(attributes());
      else if (name === "v" || name === "is") cell.stored = true;
      else if (name === "f") cell.formula = true;
      else if (name === "row") openRow(attributes());
    },
    text: (text) => content.add(text),
    close(name) {
      if (!inData) return;
      content.close(name);
      if (name === "c") closeCell();
      else if (name === "sheetData") inData = false;
      else if (name === "row" && row.cells.some(isFilled)) take({ ...row, merged: fillMerged(row.number, row.cells) });
    },
  });
}

function shown({ value, text }: StoredText, type: string, style: Style, strings: readonly Cell[]): Cell {
  const asText = (cell: Cell): Cell => (typeof cell === "string" ? style.showText(cell) : cell);
  // Some programs store a text both in place and as the value. The type tells which of the two counts.
  if (value === "" || (type === "inlineStr" && text !== "")) return asText(text);
  if (type === "s") {
    const shared = strings[NUMBER.test(value) ? Number(value) : -1];
    if (shared === undefined) throw damaged();
    return asText(shared);
  }
  if (type === "e") return { text: value, doubt: `holds the error ${value.slice(0, 20)}`, hint: "Fix its formula." };
  if (type === "b") return isYes(value.toLowerCase()) ? "TRUE" : "FALSE";
  if (type === "d") return value.trim().replace(/T00:00(?::00(?:\.0+)?)?Z?$/, "");
  if (type !== "n") return asText(value);
  if (NUMBER.test(value) && Number.isFinite(Number(value))) return style.showNumber(Number(value));
  // Scripts write NaN for a missing number, which matters only in a column that is read.
  return { text: value, doubt: `is stored as a number, and holds ${quoted(value)}`, hint: "Type the cell again." };
}

/** "B7" is row 7 of column 1. */
function positionOf(reference: string): Position {
  const [, letters, row] = /^\$?([A-Z]{1,3})\$?(\d+)$/.exec(reference.toUpperCase()) ?? [];
  if (!letters) throw damaged();
  return {
    row: Number(row),
    column: [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0) - 1,
  };
}

/** A pass of its own, since they are listed after the rows. It also finds any damage before a row is believed. */
function readMerges(archive: Archive, path: string, reserve: Reserve): Merge[] {
  const merges: Merge[] = [];
  let rows = 0;
  archive.read(path, {
    open(name, attributes) {
      if (name === "row" && ++rows > LIMITS.rows) throw tooMany(LIMITS.rows, "rows");
      if (name !== "mergeCell") return;
      const [from = "", to = from] = attributes().ref?.split(":") ?? [];
      reserve(MERGE_BYTES);
      merges.push({ from: positionOf(from), to: positionOf(to) });
    },
  });
  return merges;
}

/**
 * Gives the rows, taken in order, the content of the merged cells that span them, in place of whatever is stored unseen
 * beneath. It answers with the columns that were filled from above.
 */
function mergeFiller(merges: Merge[]): (row: number, cells: (Cell | undefined)[]) => number[] {
  const waiting = merges.sort((a, b) => b.from.row - a.from.row);
  let open: Merge[] = [];
  let [width, filled] = [0, 0];
  return (row, cells) => {
    while ((waiting.at(-1)?.from.row ?? Number.POSITIVE_INFINITY) <= row) open.push(...waiting.splice(-1));
    open = open.filter(({ to }) => to.row >= row);
    width = Math.max(width, cells.length);
    for (const merge of open) {
      const { from, to } = merge;
      if (from.row === row) merge.content = cells[from.column];
      const last = Math.min(to.column, width - 1);
      filled += 1 + Math.max(0, last - from.column);
      if (filled > LIMITS.expandedNodes) throw tooMany(LIMITS.expandedNodes, "merged cells");
      cells[from.column] = merge.content;
      for (let column = from.column + 1; column <= last; column++) {
        cells[column] = textIn(merge.content) ? MERGED_ACROSS : undefined;
      }
    }
    return open.filter(({ from, content }) => from.row < row && isFilled(content)).map(({ from }) => from.column);
  };
}
