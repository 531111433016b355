import { memoize } from "../../model/collections.js";
import { LIMITS } from "../../model/limits.js";
import { CELL_GAP, type Place, type Source } from "../../model/place.js";
import type { Problems } from "../../model/problems.js";
import { counted, figure, quoted } from "../../model/words.js";
import { BYTES, type MemoryBudget, outOfMemory } from "../memory-budget.js";
import type { Column, TableUse } from "../read-table-keys.js";
import { checkRowsAbove, positionsIn, reportMissingHeaders } from "./header.js";
import { openSheet } from "./open-sheet.js";
import { type Field, grantOf, linksOf } from "./row-entries.js";
import {
  type Cell,
  HEADER_ROWS,
  isFilled,
  type Reserve,
  type Row,
  type Sheet,
  TableFault,
  textIn,
  tooMany,
} from "./sheet.js";

/** An error as it stands in a CSV file or in pasted text, in any language, and the signs of a column too narrow. */
const ERROR_TEXT = /^(?:#(?:N\/[ABD]|NV|[¡¿]?\p{Lu}[\p{Lu}/0_]+[!?]|#{2,})|Err:\d{3})$/u;

interface PlacedColumn extends Column {
  position: number;
  /** Its header as the table has it. */
  written: string;
}

/** Some rows, of which only the first is named. */
interface Tally {
  count: number;
  first: Place | null;
}

/** Adds the rows of a table to the entry that names it. With an error, it adds at most some. */
export async function readTable(
  file: string,
  bytes: Buffer,
  use: TableUse,
  problems: Problems,
  budget: MemoryBudget,
): Promise<void> {
  const reading = new TableReading(file, use, problems, budget);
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
  } finally {
    reading.close();
    budget.used -= borrowed;
  }
}

/**
 * Turns rows into entries. It also writes the text that their places point into, which has a line for each row and only
 * the cells that are read: HR's other columns must not end up in an excerpt on a pull request.
 */
class TableReading {
  readonly #source: Required<Source>;
  readonly #use: TableUse;
  readonly #problems: Problems;
  readonly #budget: MemoryBudget;
  readonly #above: Row[] = [];
  /** The columns to read, once the header has been met. */
  #columns: PlacedColumn[] | null = null;
  readonly #lines: string[] = [];
  #length = 0;
  #lastRow = 1;
  #count = 0;
  /** One copy of each name and reason, however many rows have it. */
  readonly #shared = memoize((text: string) => {
    this.charge(BYTES.distinctCell + Buffer.byteLength(text));
    return text;
  });
  readonly #chargeHolder = memoize((_: string | undefined) => this.charge(BYTES.holder));
  readonly #hidden: Tally = { count: 0, first: null };
  readonly #merged: Tally = { count: 0, first: null };

  constructor(file: string, use: TableUse, problems: Problems, budget: MemoryBudget) {
    this.#source = { file, text: "", table: { sheet: null, namedAt: use.table.place, columns: [] } };
    this.#use = use;
    this.#problems = problems;
    this.#budget = budget;
  }

  async read(sheet: Sheet): Promise<void> {
    this.#source.table.sheet = sheet.name;
    await sheet.scan((row) => {
      if (this.#columns) this.#take(row, this.#columns);
      else if (this.#above.length < HEADER_ROWS) this.#lookForHeader(row);
    });
    const [{ table }, { file }] = [this.#use, this.#source];
    if (!this.#columns && this.#above.length > 0) {
      reportMissingHeaders(this.#above, table, file, this.#problems);
    } else if (this.#count === 0) {
      const hint = "Get the whole table again. If it is meant to be empty, take it out of the manifest.";
      this.#problems.error("too-few-rows", table.place, `${file} has no rows`, hint);
    } else if (table.minRows && this.#count < table.minRows.count) {
      const message = `${file} has ${counted(this.#count, "row")}, and "min-rows" asks for ${figure(table.minRows.count)}`;
      const hint = 'Get the whole table again. If it has really shrunk, lower "min-rows".';
      this.#problems.error("too-few-rows", table.minRows.place, message, hint);
    }
    this.#tellDecisions();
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
    const { columns } = this.#use.table;
    const positions = positionsIn(row, columns);
    if (!positions) return void this.#above.push(row);
    checkRowsAbove(this.#above, row, positions.slice(0, 2), (warning) => this.report("warning", warning));
    this.#source.table.columns = positions.map((position) => position + 1);
    this.#columns = columns.map((column, index) => {
      const position = positions[index] ?? 0;
      return { ...column, position, written: textIn(row.cells[position]) };
    });
  }

  #take(row: Row, columns: readonly PlacedColumn[]): void {
    const merged = columns.some(({ position }) => row.merged?.includes(position));
    if (columns.every(({ position, written }) => textIn(row.cells[position]) === written)) {
      // A header may be two rows high.
      if (merged && this.#count === 0) return;
      const hint = "Keep one table on a sheet, with one header.";
      throw new TableFault("bad-header", "The header stands here a second time", hint, row.number);
    }
    if (++this.#count > LIMITS.rows) throw tooMany(LIMITS.rows, "rows");
    const errors = this.#problems.errors;
    const lineEnds = "\n".repeat(row.number - this.#lastRow);
    const start = this.#length + lineEnds.length;
    let next = start;
    const fields = columns.map((column) => {
      const field = this.#fieldOf(row.cells[column.position], column, next);
      next = field.end + CELL_GAP.length;
      return field;
    });
    const line = fields.map(({ text }) => inLine(text)).join(CELL_GAP);
    this.charge(Buffer.byteLength(line));
    this.#lines.push(lineEnds, line);
    this.#length = start + line.length;
    this.#lastRow = row.number;
    const place = { source: this.#source, start, end: this.#length };
    if (row.hidden) addTo(this.#hidden, place);
    if (merged) addTo(this.#merged, place);
    if (this.#problems.errors === errors) this.#addEntry(place, fields);
  }

  #fieldOf(cell: Cell | undefined, { role, header }: Column, start: number): Field {
    const text = isFilled(cell) ? this.#shared(textIn(cell)) : "";
    const date = typeof cell === "object" && "date" in cell ? cell.date : undefined;
    const field = { source: this.#source, start, end: start + text.length, role, text, date };
    const refuse = (why: string, hint: string): void =>
      this.#problems.error("bad-cell", field, `The cell under ${quoted(header)} ${why}`, hint);
    if (typeof cell === "object" && "doubt" in cell) refuse(cell.doubt, cell.hint);
    else if (ERROR_TEXT.test(text)) refuse(`holds the error ${text.slice(0, 20)}`, "Fix it, and save the table again.");
    else if (text === "" && role !== "starts" && role !== "expires" && role !== "reason") {
      refuse("is blank", "Fill it in, or delete the row. A blank never means all, nor the same as above.");
    }
    return field;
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
    this.charge(links.length * (BYTES.link + 2 * BYTES.listItem));
    for (const link of links) use.hierarchy.links.push(link);
  }

  #tellDecisions(): void {
    const some = (count: number, what: string): string =>
      count === 1 ? `This row ${what}` : `This row, like ${figure(count - 1)} more, ${what}`;
    if (this.#hidden.first) {
      const message = some(this.#hidden.count, "is hidden or filtered out, and counts all the same");
      this.#problems.warn("hidden-rows", this.#hidden.first, message, "Delete a row that is not meant to count.");
    }
    if (this.#merged.first) {
      const message = some(this.#merged.count, "takes its content from a merged cell that starts above it");
      const hint = "A merged cell counts for every row that it spans. Unmerge it if that is not meant.";
      this.#problems.warn("merged-cells", this.#merged.first, message, hint);
    }
  }
}

/** These two would pass for the end of the row and of the cell. */
function inLine(text: string): string {
  return /[\n|]/.test(text) ? text.replaceAll("\n", " ").replaceAll("|", "¦") : text;
}

function addTo(tally: Tally, place: Place): void {
  tally.count++;
  tally.first ??= place;
}
