import { compareNames } from "../../model/named.js";
import { didYouMean } from "../../model/nearest.js";
import type { Problems } from "../../model/problems.js";
import { counted, firstFew, quoted } from "../../model/words.js";
import type { Column } from "../read-table-keys.js";
import { isMatrix, MATRIX_HINT } from "./odd-layouts.js";
import { columnLetters, foldHeader, isFilled, type Row, TableFault, textIn } from "./sheet.js";

/** A header that the manifest names, under `columns` or `where`. */
export type Wanted = Pick<Column, "header" | "place">;

/** One or two such rows may well be a preamble, as in "Exported by, ann". */
const SURELY_DATA = 3;

/** The position in a row of each column, or null where the row is not the header. */
export function positionsIn(row: Row, columns: readonly { header: string }[]): number[] | null {
  const cells = headersOf(row);
  const positions = columns.map(({ header }) => cells.indexOf(foldHeader(header)));
  if (positions.includes(-1)) return null;
  for (const first of positions) {
    const second = cells.indexOf(cells[first] ?? "", first + 1);
    if (second < 0) continue;
    const where = `columns ${columnLetters(first)} and ${columnLetters(second)}`;
    const message = `The header ${quoted(textIn(row.cells[first]))} stands twice, in ${where}`;
    throw new TableFault("bad-header", message, "Rename the one that is not meant.", row.number);
  }
  return positions;
}

function headersOf({ cells }: Row): string[] {
  return Array.from(cells, (cell) => foldHeader(textIn(cell)));
}

/** A sort that takes the header along leaves rows above it, where they would pass for a title and be revoked. */
export function checkRowsAbove(
  above: readonly Row[],
  header: Row,
  needed: readonly number[],
  warn: (warning: TableFault) => void,
): void {
  const couldBeRead = ({ number, cells }: Row, at: number): boolean =>
    number === header.number - above.length + at && needed.every((position) => /[^:]$/.test(textIn(cells[position])));
  const rows = above.slice(above.findLastIndex((row, at) => !couldBeRead(row, at)) + 1);
  // A note fills a few of the columns. So may a row of data, whose neighbours or whose order then give it away.
  const firstFull = rows.findIndex(
    ({ cells }) => cells.filter(isFilled).length * 2 > header.cells.filter(isFilled).length,
  );
  const first = rows.length > 1 && isSorted([...rows, header]) ? 0 : firstFull;
  if (first < 0) return;
  const count = rows.length - first;
  const message = `${counted(count, "row")} above this header may be data, and only the rows below it count`;
  const hint = "If a sort moved the header, put it back on top. If that is a title, leave an empty row below it.";
  const fault = new TableFault("bad-header", message, hint, header.number);
  if (count >= SURELY_DATA) throw fault;
  warn(fault);
}

/** Whether some column rises or falls all the way. */
function isSorted(rows: readonly Row[]): boolean {
  return (rows[0]?.cells ?? []).some((_, position) => {
    const texts = rows.map(({ cells }) => textIn(cells[position]));
    const steps = texts.slice(1).map((text, at) => compareNames(texts[at] ?? "", text));
    return texts.every(Boolean) && (steps.every((step) => step <= 0) || steps.every((step) => step >= 0));
  });
}

/** Says which headers the likeliest of a table's first rows lacks. */
export function reportMissingHeaders(
  rows: readonly Row[],
  wanted: readonly Wanted[],
  file: string,
  problems: Problems,
): void {
  const missingIn = (row: Row): Wanted[] => wanted.filter(({ header }) => !headersOf(row).includes(foldHeader(header)));
  const best = rows.reduce((fewest, row) => (missingIn(row).length < missingIn(fewest).length ? row : fewest));
  const missing = missingIn(best);
  // A row with none of the headers may be someone's data, which a message is not to print.
  const isHeader = missing.length < wanted.length;
  const matrix = isMatrix(rows.slice(rows.indexOf(best) + 1)) ? `${MATRIX_HINT} ` : "";
  const texts = (isHeader ? [best] : rows.slice(0, 10)).flatMap(({ cells }) => cells.map(textIn).filter(Boolean));
  for (const { header, place } of missing) {
    const otherwise = isHeader
      ? `The headers in row ${best.number} are ${firstFew(texts, 20, quoted)}.`
      : "Write the header as it stands in the table. If the table has no row of headers, add one.";
    problems.error(
      "bad-header",
      place,
      `${file} has no header ${quoted(header)}`,
      matrix + (didYouMean(header, texts) ?? otherwise),
    );
  }
}
