import { CsvError, type Options, Parser } from "csv-parse";
import { LIMITS } from "../../model/limits.js";
import { Problems } from "../../model/problems.js";
import { decode } from "../decode.js";
import {
  foldHeader,
  GET_AGAIN,
  HEADER_ROWS,
  isFilled,
  MOST_CHARACTERS,
  MOST_COLUMNS,
  type Reserve,
  type Row,
  type Sheet,
  TableFault,
  tooMany,
} from "./sheet.js";

const DELIMITERS = [",", ";", "\t", "|"];

const OPTIONS: Options = {
  // `decode` has made every line end this one.
  record_delimiter: "\n",
  relax_column_count: true,
  // Google Sheets quotes nothing in a TSV file, and people type 5" by hand.
  relax_quotes: true,
  ltrim: true,
  max_record_size: MOST_CHARACTERS,
  ignore_last_delimiters: MOST_COLUMNS,
};

/** Decoding holds up to three copies of the text, at up to two bytes a character. */
const HEAP_PER_BYTE = 6;
/** The records of one piece are held at once. */
const PIECE_BYTES = 16_384;

/** If this many rows all end with a delimiter, it is the way the file is written. */
const PADDED_ROWS = 100;

const ENOUGH = new Error("The search for the header is over");

const CLOSE_IT = 'Close the quote, or write it twice ("") inside a quoted cell.';

interface CsvRow extends Row {
  cells: string[];
}

/** Where the header stands under one delimiter. */
interface Layout {
  delimiter: string;
  /** The rows above the header, or all the first rows where it was not found. */
  above: CsvRow[];
  /** The offset of the byte after those. */
  start: number;
  found: boolean;
  /** The most headers that one row has. */
  score: number;
  fault?: TableFault;
}

/** Text with commas, semicolons or tabs. The delimiter is the one under which the headers appear. */
export async function openCsv(
  bytes: Uint8Array,
  headers: readonly string[],
  reserve: Reserve,
  warn: (warning: TableFault) => void,
): Promise<Sheet> {
  checkLineCount(bytes);
  reserve(bytes.length * HEAP_PER_BYTE);
  const data = toUtf8(bytes, warn);
  // A buffer lies outside the heap.
  reserve(-bytes.length * HEAP_PER_BYTE);
  const layouts = await Promise.all(DELIMITERS.map((delimiter) => layoutOf(data, delimiter, headers)));
  const { delimiter, above, start, found, fault } = layouts.reduce((best, next) =>
    next.score > best.score ? next : best,
  );
  if (!found && fault) throw fault;
  return {
    name: null,
    async scan(take) {
      for (const row of above) if (row.cells.some(isFilled)) take(row);
      // The library makes an Error for each row that is not as long as its first, so it starts at the header.
      if (found) await scanBody(data.subarray(start), delimiter, above.length, take);
    },
  };
}

function checkLineCount(bytes: Uint8Array): void {
  for (const end of [0x0a, 0x0d]) {
    let lines = 0;
    for (let at = bytes.indexOf(end); at >= 0; at = bytes.indexOf(end, at + 1)) {
      if (++lines > LIMITS.rows + HEADER_ROWS) throw tooMany(LIMITS.rows, "rows");
    }
    if (lines > 0) return;
  }
}

function toUtf8(bytes: Uint8Array, warn: (warning: TableFault) => void): Buffer {
  // Told without an excerpt, which would print the columns that are not read.
  const problems = new Problems();
  const source = decode("", bytes, problems);
  const [said] = problems.result().diagnostics;
  const fault = said && new TableFault(said.code, said.message, 'Save it as "CSV UTF-8".', said.line);
  if (!source) throw fault;
  if (source.text.includes("\0")) {
    throw new TableFault("bad-table", "The file holds zero bytes, so it is damaged or is not text", GET_AGAIN);
  }
  if (fault) warn(fault);
  return Buffer.from(source.text);
}

async function layoutOf(data: Buffer, delimiter: string, headers: readonly string[]): Promise<Layout> {
  const layout: Layout = { delimiter, above: [], start: 0, found: false, score: 0 };
  const wanted = new Set(headers.map(foldHeader));
  let filled = 0;
  // Only this hook is told where a record ends. It is too slow for every row, and throwing is its one way to stop.
  const on_record: Options["on_record"] = (record, { bytes }) => {
    const cells = record.map(shown);
    const present = new Set(cells.map(foldHeader).filter((cell) => wanted.has(cell))).size;
    // Where no header is found, the delimiter that splits the rows gives the best hints.
    layout.score = Math.max(layout.score, present + cells.length / (MOST_COLUMNS + 1));
    layout.found = present === wanted.size;
    if (layout.found || filled >= HEADER_ROWS || layout.above.length > 10 * HEADER_ROWS) throw ENOUGH;
    if (cells.some(isFilled)) filled++;
    layout.above.push({ number: layout.above.length + 1, cells });
    layout.start = bytes;
    return null;
  };
  try {
    await eachRow(data, { delimiter, on_record }, 0, () => {});
  } catch (stop) {
    if (stop instanceof TableFault) layout.fault = stop;
    else if (stop !== ENOUGH) throw stop;
  }
  return layout;
}

/** From the header on. A row of the wrong length has its cells under the wrong headers, or has lost some. */
async function scanBody(data: Buffer, delimiter: string, rowsBefore: number, take: (row: Row) => void): Promise<void> {
  const endsInRow = data.toString("utf8", data.lastIndexOf("\n") + 1).trim() !== "";
  let width = 0;
  const handOver = (row: CsvRow, longest: number): void => {
    const fault = lengthFault(row, width, longest, delimiter);
    take(fault ? { ...row, fault } : row);
  };
  // Some programs end every row but the header with a delimiter. So does a stray delimiter in a row whose last cell is
  // blank. The first rows wait until it is clear which of the two it is.
  let waiting: CsvRow[] | null = [];
  let longest = 0;
  const settle = (mayBePadded: boolean): void => {
    const rows = waiting ?? [];
    const shortest = Math.min(...rows.map(({ cells }) => cells.length));
    const isShifted = ({ cells }: CsvRow): boolean => cells.length === shortest && cells.slice(width).some(isFilled);
    longest = mayBePadded && !rows.some(isShifted) ? shortest : width;
    waiting = null;
    for (const row of rows) handOver(row, longest);
  };
  await eachRow(data, { delimiter }, rowsBefore, (row, isLast) => {
    const { number, cells } = row;
    if (!cells.some(isFilled)) return;
    if (swallowsRows(cells, delimiter, width)) {
      const hint = `${CLOSE_IT} Write out a ditto mark. If the cell is meant, take the line break out of it.`;
      throw new TableFault("bad-table", "A stray quote in this row swallows the rows below it", hint, number);
    }
    if (isLast && endsInRow) row.unended = true;
    if (width === 0) {
      width = cells.length;
      return take(row);
    }
    if (waiting && cells.length > width) {
      if (waiting.push(row) === PADDED_ROWS) settle(true);
      return;
    }
    if (waiting) settle(false);
    if (cells.length <= width && longest > width) {
      const message = "Every row above this one has more cells than the header, so their cells may be shifted";
      throw new TableFault("bad-header", message, quoteIt(delimiter), number);
    }
    handOver(row, longest);
  });
  if (waiting) settle(true);
}

/** A row may have blank cells beyond the header's `width`, up to the `longest` that is usual in its file. */
function lengthFault(row: CsvRow, width: number, longest: number, delimiter: string): TableFault | null {
  const { number, cells, unended } = row;
  if (cells.length > longest || (cells.length > width && cells.slice(width).some(isFilled))) {
    const hint = `${quoteIt(delimiter)} If a legend or a note stands beside the table, delete it.`;
    return new TableFault("bad-table", "This row has more cells than the header", hint, number);
  }
  if (cells.length >= width || !unended) return null;
  const hint = `${GET_AGAIN} If the row is whole, end it with a line break.`;
  return new TableFault("bad-table", "The file ends in the middle of this row, so it was cut off", hint, number);
}

function quoteIt(delimiter: string): string {
  return `Put a cell that holds ${delimiter === "\t" ? "a tab" : `"${delimiter}"`} in quotes, or add a header.`;
}

/**
 * Two stray quotes, such as ditto marks, make one cell of the rows between them. That is valid CSV, and nobody would
 * notice it in a column that is not read. So a line inside a cell must not look like a row.
 */
function swallowsRows(cells: readonly string[], delimiter: string, width: number): boolean {
  // The library keeps the opening quote of a cell whose closing one has text after it.
  if (cells.some((cell) => /^"[^"]*\n/.test(cell))) return true;
  const broken = cells.filter((cell) => cell.includes("\n") && cell.includes(delimiter));
  if (broken.length === 0) return false;
  if (broken.some((cell) => cell.startsWith('"') && cell.includes(delimiter, cell.indexOf("\n")))) return true;
  // In a sentence a space follows the comma, and the text does not start with one.
  const mayBeProse = delimiter !== "\t" && !broken.some((cell) => cell.startsWith("\n") || cell.startsWith(delimiter));
  const cellsIn = (line: string): number =>
    (mayBeProse ? line.replaceAll(`${delimiter} `, "") : line).split(delimiter).length;
  const text = cells.map((cell) => (cell.includes("\n") ? cell : "…")).join(delimiter);
  const [first, ...later] = text.split("\n").map(cellsIn);
  // Rows that stop after their last cell are shorter than the header.
  return [width, cells.length].some((length) => first === length && later.includes(length));
}

async function eachRow(
  data: Buffer,
  options: Options,
  rowsBefore: number,
  take: (row: CsvRow, isLast: boolean) => void,
): Promise<void> {
  // The loop over the last records throws the error.
  const parser = new Parser({ ...OPTIONS, ...options }).on("error", () => {});
  let [number, previous]: [number, CsvRow | null] = [rowsBefore, null];
  const add = (cells: string[]): void => {
    if (previous) take(previous, false);
    previous = { number: ++number, cells: cells.map(shown) };
  };
  try {
    for (let at = 0; at < data.length && !parser.errored; at += PIECE_BYTES) {
      parser.write(data.subarray(at, at + PIECE_BYTES));
      for (let cells = parser.read(); cells !== null; cells = parser.read()) add(cells);
    }
    for await (const cells of parser.end()) add(cells);
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    if (previous) take(previous, false);
    const message =
      error.code === "CSV_QUOTE_NOT_CLOSED"
        ? "A quote in this row is never closed, as in a file that was cut off"
        : "This row is far too long, as when a quote is never closed";
    const hint = `${CLOSE_IT} Or get the whole file again.`;
    throw new TableFault("bad-table", message, hint, rowsBefore + Number(error.records) + 1);
  }
  if (previous) take(previous, true);
}

/** Exports write ="007" so that Excel shows the zeros. The library keeps the quotes of a cell if a space follows them. */
function shown(cell: string): string {
  if (cell.startsWith('"')) return cell.replace(/^"([^"]*)"\s+$/, "$1");
  return cell.startsWith("=") ? cell.replace(/^="([^"]*)"$/, "$1") : cell;
}
