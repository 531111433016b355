import { LIMITS } from "../../model/limits.js";
import { type Archive, type Attributes, damaged } from "./archive.js";
import type { ShowNumber } from "./number-format.js";
import {
  type Cell,
  isFilled,
  MOST_CHARACTERS,
  MOST_COLUMNS,
  type Reserve,
  type Row,
  textIn,
  tooMany,
} from "./sheet.js";

/** What the sheets of a workbook share. */
export interface Workbook {
  archive: Archive;
  strings: readonly string[];
  styles: (style: number) => ShowNumber;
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

export function isYes(attribute: string | undefined): boolean {
  return attribute === "1" || attribute === "true";
}

/** Collects the text of a cell, which may come in runs of several fonts, and with a guide to its pronunciation. */
export class CellText {
  #text = "";
  #inText = false;
  #inGuide = false;

  open(name: string): void {
    if (name === "rPh") this.#inGuide = true;
    this.#inText = (name === "t" || name === "v") && !this.#inGuide;
  }

  close(name: string): void {
    if (name === "rPh") this.#inGuide = false;
    this.#inText = false;
  }

  add(text: string): void {
    if (this.#inText) this.#text += text;
    if (this.#text.length > MOST_CHARACTERS) throw tooMany(MOST_CHARACTERS, "characters in one cell");
  }

  take(): string {
    // A copy: as a slice of the XML around it, the text would keep all of that in memory.
    const text = Buffer.from(this.#text).toString();
    this.#text = "";
    const unescaped = text.replace(/_x([\da-f]{4})_/gi, (_, code) => String.fromCharCode(Number(`0x${code}`)));
    return unescaped.replace(/\r+\n?/g, "\n");
  }
}

export function holdsData(archive: Archive, path: string): boolean {
  let [holds, inData] = [false, true];
  archive.read(path, {
    open(name) {
      holds ||= inData && (name === "v" || name === "is" || name === "f");
    },
    close(name) {
      inData &&= name !== "sheetData";
    },
    done: () => holds,
  });
  return holds;
}

export function scanWorksheet(workbook: Workbook, path: string, reserve: Reserve, take: (row: Row) => void): void {
  const fillMerged = mergeFiller(readMerges(workbook.archive, path, reserve));
  const content = new CellText();
  let row = { number: 0, cells: [] as Cell[], hidden: false };
  let cell = { column: -1, type: "n", style: 0, formula: false, stored: false };
  // What follows the cells, such as a drawing's anchor, has elements of the same names.
  let [inData, rowCharacters] = [false, 0];
  const openRow = ({ r, hidden, ht }: ReturnType<Attributes>): void => {
    const number = r === undefined ? row.number + 1 : Number(r);
    if (!Number.isInteger(number) || number <= row.number) throw damaged();
    if (number > LIMITS.rows) throw tooMany(LIMITS.rows, "rows");
    row = { number, cells: [], hidden: isYes(hidden) || Number(ht) === 0 };
    [cell.column, rowCharacters] = [-1, 0];
  };
  const openCell = ({ r, t = "n", s = "0" }: ReturnType<Attributes>): void => {
    const column = r === undefined ? cell.column + 1 : positionOf(r).column;
    if (column <= cell.column || column >= MOST_COLUMNS) throw damaged();
    cell = { column, type: t, style: Number(s), formula: false, stored: false };
  };
  const closeCell = (): void => {
    const text = content.take();
    rowCharacters += text.length;
    if (rowCharacters > MOST_CHARACTERS) throw tooMany(MOST_CHARACTERS, "characters in one row");
    const noResult = text === "" ? !cell.stored || cell.type !== "str" : text === "0" && workbook.uncalculated;
    if (cell.formula && noResult) row.cells[cell.column] = NO_RESULT;
    else if (text !== "") row.cells[cell.column] = shown(text, cell.type, cell.style, workbook);
  };
  workbook.archive.read(path, {
    open(name, attributes) {
      inData ||= name === "sheetData";
      if (!inData) return;
      content.open(name);
      if (name === "c") openCell(attributes());
      else if (name === "v") cell.stored = true;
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

function shown(text: string, type: string, style: number, { strings, styles }: Workbook): Cell {
  if (type === "s") {
    const shared = strings[Number(text)];
    if (shared === undefined) throw damaged();
    return shared;
  }
  if (type === "e") return { text, doubt: `holds the error ${text.slice(0, 20)}`, hint: "Fix its formula." };
  if (type === "b") return isYes(text) ? "TRUE" : "FALSE";
  if (type === "d") return text.replace(/T00:00(?::00(?:\.0+)?)?Z?$/, "");
  if (type !== "n") return text;
  if (!Number.isFinite(Number(text)) || text.trim() === "") throw damaged();
  return styles(style)(Number(text));
}

/** "B7" is row 7 of column 1. */
function positionOf(reference: string): Position {
  const [, letters, row] = /^([A-Z]{1,3})(\d+)$/.exec(reference) ?? [];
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
