import { positionsIn } from "../manifest/tables/header.js";
import { openSheet } from "../manifest/tables/open-sheet.js";
import { type Cell, foldHeader, type Row, TableFault, textIn, tooMany } from "../manifest/tables/sheet.js";
import type { Code } from "../model/codes.js";
import { groupBy } from "../model/collections.js";
import { type Diagnostic, DimsyncError } from "../model/diagnostic.js";
import { quoted } from "../model/words.js";

/** A row of a reviewer's sheet or of the reviewers' table. */
export interface NamedRow {
  number: number;
  /** A title, or a row that a sort has moved there. */
  aboveHeader: boolean;
  /** Some of its cells under the wanted headers are struck through. */
  struck: boolean;
  cell(header: string): Cell | undefined;
}

interface Wanted {
  required: readonly string[];
  optional: readonly string[];
  /** The tab to read, if the workbook has it. */
  tab: string;
  /** The code for a file that cannot be read. */
  code: Code;
}

const MOST_BYTES = 1e9;
/** A sheet that was saved over another is wrong in every row. */
const MOST_ERRORS_IN_A_FILE = 5;

/** The rows of a workbook or a CSV file, whatever the order of its columns, and whichever others it has. */
export async function readRows(
  file: string,
  bytes: Buffer,
  wanted: Wanted,
  warnings: Diagnostic[],
): Promise<NamedRow[]> {
  try {
    const rows = await scanRows(file, bytes, wanted, (fault) =>
      warnings.push({ ...diagnosticFor(file, fault, wanted), severity: "warning" }),
    );
    const header = headerOf(rows, wanted);
    const columns = columnsOf(header, [...wanted.required, ...wanted.optional]);
    const isHeader = ({ cells }: Row): boolean =>
      [...columns].every(([name, at]) => foldHeader(textIn(cells[at])) === foldHeader(name));
    return rows
      .filter((row) => !isHeader(row))
      .map(({ number, cells, struck }) => ({
        number,
        aboveHeader: number < header.number,
        struck: [...columns.values()].some((at) => struck?.includes(at)),
        cell: (name) => cells[columns.get(name) ?? -1],
      }));
  } catch (fault) {
    if (fault instanceof TableFault)
      throw new DimsyncError([{ ...diagnosticFor(file, fault, wanted), code: wanted.code }]);
    throw fault;
  }
}

async function scanRows(
  file: string,
  bytes: Buffer,
  { required, tab }: Wanted,
  warn: (fault: TableFault) => void,
): Promise<Row[]> {
  let used = 0;
  const reserve = (more: number): void => {
    used += more;
    if (used > MOST_BYTES) throw tooMany(MOST_BYTES, "bytes");
  };
  const open = (sheet: string | null) => openSheet(file, bytes, { sheet, headers: required }, reserve, warn);
  const sheet = await open(tab).catch((fault: unknown) => {
    if (fault instanceof TableFault && fault.at === "manifest") return open(null);
    throw fault;
  });
  const rows: Row[] = [];
  await sheet.scan((row) => {
    if (row.fault) throw row.fault;
    reserve(row.cells.reduce((sum, cell) => sum + textIn(cell).length, row.cells.length * 8));
    rows.push(row);
  });
  return rows;
}

function headerOf(rows: readonly Row[], { required }: Wanted): Row {
  let fewest = required;
  for (const row of rows) {
    const present = row.cells.map((cell) => foldHeader(textIn(cell)));
    const missing = required.filter((header) => !present.includes(foldHeader(header)));
    if (missing.length === 0) return row;
    if (missing.length < fewest.length) fewest = missing;
  }
  const hint = `It needs a row of headers with ${required.join(", ")}. Other columns may be added, but these must keep their names.`;
  throw new TableFault("bad-header", `The table has no column ${fewest.map(quoted).join(" or ")}`, hint);
}

function columnsOf(row: Row, headers: readonly string[]): Map<string, number> {
  return new Map(headers.flatMap((header) => positionsIn(row, [{ header }])?.map((at) => [header, at] as const) ?? []));
}

function diagnosticFor(file: string, { code, message, hint, at }: TableFault, { tab }: Wanted): Diagnostic {
  // The reader's own hint is about a key of a manifest.
  const advice = at === "manifest" ? `Give the sheet that is meant the name "${tab}".` : hint;
  return { severity: "error", code, message, hint: advice, file, ...(typeof at === "number" && { line: at }) };
}

/** Throws the first few errors of each file, and counts the rest. */
export function throwRowErrors(errors: readonly Diagnostic[]): void {
  if (errors.length === 0) return;
  const shown = [...groupBy(errors, ({ file }) => file).values()].flatMap((own) => own.slice(0, MOST_ERRORS_IN_A_FILE));
  throw new DimsyncError(shown, errors.length - shown.length);
}
