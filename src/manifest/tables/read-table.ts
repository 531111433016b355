import { entryOf, memoize } from "../../model/collections.js";
import { LIMITS } from "../../model/limits.js";
import { CELL_GAP, type Place, type Source } from "../../model/place.js";
import type { Problems } from "../../model/problems.js";
import { figure } from "../../model/words.js";
import type { UnreadFile } from "../manifest.js";
import { BYTES, type MemoryBudget, outOfMemory } from "../memory-budget.js";
import type { Column, Role, TableUse } from "../read-table-keys.js";
import { checkRowsAbove, positionsIn, reportMissingHeaders } from "./header.js";
import { openSheet } from "./open-sheet.js";
import { checkCells, type Field, grantOf, linksOf, referenceOf } from "./row-entries.js";
import { checkRowCount, RowFilter } from "./row-filter.js";
import {
  type Cell,
  doubtIn,
  HEADER_ROWS,
  isFilled,
  type Reserve,
  type Row,
  type Sheet,
  TableFault,
  textIn,
  tooMany,
} from "./sheet.js";

interface PlacedColumn extends Column {
  position: number;
  /** Its header as the table has it. */
  written: string;
}

/** Where the columns stand, once the header has been met. */
interface Layout {
  columns: PlacedColumn[];
  /** Those of `columns` and of `where`. */
  positions: number[];
  filter: RowFilter;
}

/** The rows that count although they may not be meant to. Only the first of each kind is named. */
const WARNINGS = {
  "hidden-rows": {
    what: "is hidden or filtered out, and counts all the same",
    hint: 'Delete a row that is not meant to count, or leave it out with "where".',
  },
  "struck-rows": {
    what: "has text that is struck through, and counts all the same",
    hint: 'Delete what is not meant to count, or leave the row out with "where".',
  },
  "merged-cells": {
    what: "takes its content from a merged cell that starts above it",
    hint: "A merged cell counts for every row that it spans. Unmerge it if that is not meant.",
  },
};

/**
 * Adds the rows of a table to the entry that names it. Every row that it adds is sound. A row with an error is left
 * out, and a fault that casts doubt on the whole table leaves no rows. Where the errors concern only the holders of
 * their rows, it returns those.
 */
export async function readTable(
  file: string,
  bytes: Buffer,
  use: TableUse,
  problems: Problems,
  budget: MemoryBudget,
): Promise<UnreadFile["holders"]> {
  const reading = new TableReading(file, use, problems, budget);
  const errors = problems.errors;
  let borrowed = 0;
  const reserve: Reserve = (more) => {
    reading.charge(more);
    borrowed += more;
  };
  const { sheet, columns, where } = use.table;
  const wanted = { sheet: sheet?.name ?? null, headers: [...columns, ...where].map(({ header }) => header) };
  try {
    await reading.read(await openSheet(file, bytes, wanted, reserve, (warning) => reading.report("warning", warning)));
  } catch (fault) {
    if (!(fault instanceof TableFault)) throw fault;
    reading.report("error", fault);
    // A stray quote hides where the later rows begin, and leaves the earlier ones as they are.
    if (fault.code !== "bad-table" || typeof fault.at !== "number") reading.discard();
  } finally {
    reading.close();
    budget.used -= borrowed;
  }
  return problems.errors - errors === reading.faulty.errors ? reading.faulty.holders : undefined;
}

/**
 * Turns rows into entries. It also writes the text that their places point into, which has a line for each row and only
 * the cells that are read: HR's other columns must not end up in an excerpt on a pull request.
 */
class TableReading {
  /** The rows that have errors and a sound holder. */
  readonly faulty: Required<Pick<UnreadFile, "holders">> & { errors: number } = { holders: [], errors: 0 };
  readonly #source: Source & Required<Pick<Source, "table">>;
  readonly #use: TableUse;
  readonly #problems: Problems;
  readonly #budget: MemoryBudget;
  readonly #above: Row[] = [];
  #layout: Layout | null = null;
  /** The list that the rows go into, and how many entries it had before. */
  readonly #entries: unknown[];
  readonly #entriesBefore: number;
  readonly #lines: string[] = [];
  #length = 0;
  #lastRow = 1;
  #count = 0;
  #leftOut = 0;
  /** One copy of each name and reason, however many rows have it. */
  readonly #shared = memoize((text: string) => {
    this.charge(BYTES.distinctCell + Buffer.byteLength(text));
    return text;
  });
  readonly #chargeHolder = memoize((_: string | undefined) => this.charge(BYTES.holder));
  readonly #warnings = new Map<keyof typeof WARNINGS, { first: Place; count: number }>();

  constructor(file: string, use: TableUse, problems: Problems, budget: MemoryBudget) {
    this.#source = { file, text: "", table: { sheet: null, namedAt: use.table.place, columns: [] } };
    this.#use = use;
    this.#problems = problems;
    this.#budget = budget;
    this.#entries = "dimension" in use ? use.dimension.grants : use.hierarchy.links;
    this.#entriesBefore = this.#entries.length;
  }

  async read(sheet: Sheet): Promise<void> {
    this.#source.table.sheet = sheet.name;
    await sheet.scan((row) => {
      if (this.#layout) this.#take(row, this.#layout);
      else if (this.#above.length < HEADER_ROWS) this.#lookForHeader(row);
    });
    const [{ table }, { file }] = [this.#use, this.#source];
    if (!this.#layout) {
      if (this.#above.length > 0)
        reportMissingHeaders(this.#above, [...table.columns, ...table.where], file, this.#problems);
      else
        this.#problems.error(
          "too-few-rows",
          table.place,
          `${file} has no rows, not even a header`,
          "Get the whole table again.",
        );
      return;
    }
    this.#layout.filter.reportTypos(file, this.#problems, (warning) => this.report("warning", warning));
    if (!checkRowCount(table, file, this.#count, this.#leftOut, this.#problems)) this.discard();
    for (const [code, { first, count }] of this.#warnings) {
      const { what, hint } = WARNINGS[code];
      this.#problems.warn(code, first, `This row${count > 1 ? `, like ${figure(count - 1)} more,` : ""} ${what}`, hint);
    }
  }

  discard(): void {
    this.#entries.length = this.#entriesBefore;
  }

  charge(bytes: number): void {
    if (this.#budget.used + bytes > this.#budget.bytes) {
      const { message, hint } = outOfMemory(this.#budget);
      throw new TableFault("limit-exceeded", message, hint);
    }
    this.#budget.used += bytes;
  }

  report(severity: "error" | "warning", { code, at, message, hint }: TableFault): void {
    const { file, table } = this.#source;
    const key = this.#use.table.sheet?.place ?? this.#use.table.place;
    const start = typeof at === "number" ? at - 1 : 0;
    const row = {
      source: { file, text: `${"\n".repeat(start)}…`, table: { ...table, columns: [] } },
      start,
      end: start,
    };
    this.#problems.report(severity, code, at === null ? file : at === "manifest" ? key : row, message, hint);
  }

  close(): void {
    this.#source.text = this.#lines.splice(0).join("");
  }

  #lookForHeader(row: Row): void {
    const { columns, where } = this.#use.table;
    const positions = positionsIn(row, [...columns, ...where]);
    if (!positions) return void this.#above.push(row);
    checkRowsAbove(this.#above, row, positions.slice(0, 2), (warning) => this.report("warning", warning));
    const placed = columns.map((column, index) => {
      const position = positions[index] ?? 0;
      return { ...column, position, written: textIn(row.cells[position]) };
    });
    this.#source.table.columns = placed.map(({ position }) => position + 1);
    this.#layout = { columns: placed, positions, filter: new RowFilter(where, positions.slice(columns.length)) };
  }

  #take(row: Row, { columns, positions, filter }: Layout): void {
    const isRead = (position: number): boolean => positions.includes(position);
    if (columns.every(({ position, written }) => textIn(row.cells[position]) === written)) {
      // A header may be two rows high.
      if (row.merged?.some(isRead) && this.#count + this.#leftOut === 0) return;
      const hint = "Keep one table on a sheet, with one header.";
      throw new TableFault("bad-header", "The header stands here a second time", hint, row.number);
    }
    if (row.unended && !row.fault && isRead(row.cells.length - 1)) {
      const message = "The file has no line break after this last row, so its last cell may have been cut off";
      const hint = "Check the row. If it is whole, end it with a line break, or put a column that is not read last.";
      this.report("warning", new TableFault("cut-off", message, hint, row.number));
    }
    // In a row of the wrong length, the cells that "where" looks at may be shifted too.
    const admitted = row.fault ?? filter.admits(row);
    if (admitted === false) return void this.#leftOut++;
    if (++this.#count > LIMITS.rows) throw tooMany(LIMITS.rows, "rows");
    if (admitted !== true) return void this.report("error", admitted);
    const place = this.#readRow(row, columns);
    if (row.hidden) this.#warnOf("hidden-rows", place);
    if (row.struck?.some(isRead)) this.#warnOf("struck-rows", place);
    if (row.merged?.some(isRead)) this.#warnOf("merged-cells", place);
  }

  #readRow(row: Row, columns: readonly PlacedColumn[]): Place {
    const lineEnds = "\n".repeat(row.number - this.#lastRow);
    const start = this.#length + lineEnds.length;
    let next = start;
    const fields = columns.map((column) => {
      const field = this.#fieldOf(row.cells[column.position], column.role, next);
      next = field.end + CELL_GAP.length;
      return field;
    });
    const line = fields.map(({ text }) => inLine(text)).join(CELL_GAP);
    this.charge(Buffer.byteLength(line));
    this.#lines.push(lineEnds, line);
    this.#length = start + line.length;
    this.#lastRow = row.number;
    const place = { source: this.#source, start, end: this.#length };
    const errors = this.#problems.errors;
    if (checkCells(row, columns, fields, this.#problems)) this.#addEntry(place, fields);
    const [holder] = fields;
    const hasErrors = this.#problems.errors > errors;
    if (hasErrors && "dimension" in this.#use && holder?.text && !doubtIn(row.cells[columns[0]?.position ?? 0])) {
      this.charge(BYTES.row);
      this.faulty.holders.push({ kind: holder.role === "group" ? "group" : "user", reference: referenceOf(holder) });
      this.faulty.errors += this.#problems.errors - errors;
    }
    return place;
  }

  #fieldOf(cell: Cell | undefined, role: Role, start: number): Field {
    const text = isFilled(cell) ? this.#shared(textIn(cell)) : "";
    const date = typeof cell === "object" && "date" in cell ? cell.date : undefined;
    return { source: this.#source, start, end: start + text.length, role, text, date };
  }

  #addEntry(place: Place, fields: readonly Field[]): void {
    const use = this.#use;
    if ("dimension" in use) {
      const grant = grantOf(place, fields, use, this.#problems);
      this.#chargeHolder(fields[0]?.text);
      const values = grant?.values.length ?? 0;
      // Rows that give one value share the set of it.
      this.charge(BYTES.row + (values > 1 ? BYTES.valueSet + values * BYTES.listItem : 0));
      if (grant) use.dimension.grants.push(grant);
      return;
    }
    const links = linksOf(fields, use.table, this.#problems);
    this.charge(links.length * (BYTES.link + (use.table.split === null ? 2 : 4) * BYTES.listItem));
    for (const link of links) use.hierarchy.links.push(link);
  }

  #warnOf(code: keyof typeof WARNINGS, place: Place): void {
    entryOf(this.#warnings, code, () => ({ first: place, count: 0 })).count++;
  }
}

/** These two would pass for the end of the row and of the cell. */
function inLine(text: string): string {
  return /[\n|]/.test(text) ? text.replaceAll("\n", " ").replaceAll("|", "¦") : text;
}
