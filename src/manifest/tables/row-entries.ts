/** What the cells of one row mean: a grant, or links of the hierarchy. */

import type { Scope } from "../../model/access.js";
import { CELL_GAP, type Place, type Source } from "../../model/place.js";
import type { Problems } from "../../model/problems.js";
import { quoted } from "../../model/words.js";
import {
  type GrantEntry,
  type HierarchyLink,
  type HolderReferences,
  NO_VALUES_LISTED,
  type Reference,
  type ValueList,
} from "../manifest.js";
import { parseExpiry } from "../parse-expiry.js";
import { explainDate, explainPeriod } from "../read-scalars.js";
import type { GrantTable, Role, TableKeys } from "../read-table-keys.js";
import { ZERO_DATE } from "./number-format.js";
import { explainOddRow } from "./odd-layouts.js";
import { doubtIn, type Row } from "./sheet.js";

/** A cell that has one reading. Only a date or a reason can be blank. */
export interface Field extends Place {
  role: Role;
  text: string;
  /** What a date cell shows, in ISO form. */
  date: string | undefined;
}

const NONE = NO_VALUES_LISTED.values;

/** Databases and PowerShell write a bare date with the time of midnight. */
const MIDNIGHT = /[ T]+(?:0?0:00(?::00(?:[.,]0+)?)?|12:00(?::00)?\s*AM)$/i;

/** Zeros, and the first day of the calendars of Excel, databases, .NET and Unix, as each country writes it. */
const ZERO_DATES = [
  /^[0:./ -]+$/,
  /^(?:1\D0|00?\D(?:01|jan))\D00$/i,
  /\b(?:1899|1900|1904|1753|0001)\b/,
  /^(?:1970\D01\D01|0?1\D0?1\D1970)$/,
];

/** The first two columns cannot be blank: the holder and the value, or the value and its parent. */
const NEEDED = 2;
const BLANK = {
  doubt: "is blank",
  hint: "Fill it in, or delete the row if it is a heading, a note or a total. A blank never means all, nor the same as above.",
};

type Period = Required<Pick<GrantEntry, "starts" | "expires">>;

/** A cell without its date. */
type Filled = Omit<Field, "date">;

/** False, with an error, where a cell has no single reading, or the holder or the value is blank. */
export function checkCells(
  row: Row,
  columns: readonly { header: string; position: number }[],
  fields: readonly Field[],
  problems: Problems,
): boolean {
  const errors = problems.errors;
  const blank = fields.find(({ text }, index) => index < NEEDED && text === "");
  const odd = blank && explainOddRow(row, columns.slice(0, NEEDED));
  if (odd) problems.error("bad-cell", blank, odd.message, odd.hint);
  for (const [index, { header, position }] of odd ? [] : columns.entries()) {
    const field = fields[index];
    const fault = doubtIn(row.cells[position]) ?? (index < NEEDED && field?.text === "" ? BLANK : null);
    if (!field || !fault) continue;
    problems.error("bad-cell", field, `The cell under ${quoted(header)} ${fault.doubt}`, fault.hint);
  }
  return problems.errors === errors;
}

/** `fields` starts with the holder and the value. Null where the row has an error. */
export function grantOf(
  place: Place,
  fields: readonly Field[],
  use: GrantTable,
  problems: Problems,
): GrantEntry | null {
  const [holder, value] = fields;
  if (!holder || !value) return null;
  const hasValues = value.text === use.table.all || checkValues(value, use.table, problems);
  const period = periodOf(fields, use, problems);
  if (!hasValues || !period) return null;
  const reason = fields.find(({ role }) => role === "reason")?.text || use.reason;
  return new RowGrant(place, use, { holder: holder.text, value: value.text, ...period, reason });
}

/**
 * A row keeps only its cells, and makes its lists and references when asked. Kept, they would take five times the
 * memory, and a million rows would not fit a small heap.
 */
class RowGrant implements GrantEntry, Place {
  readonly source: Source;
  readonly start: number;
  readonly end: number;
  readonly starts: number | null;
  readonly expires: number | null;
  readonly reason: string | null;
  readonly #use: GrantTable;
  readonly #holder: string;
  readonly #value: string;

  constructor(
    { source, start, end }: Place,
    use: GrantTable,
    cells: { holder: string; value: string } & Period & Pick<GrantEntry, "reason">,
  ) {
    this.source = source;
    this.start = start;
    this.end = end;
    this.starts = cells.starts;
    this.expires = cells.expires;
    this.reason = cells.reason;
    this.#use = use;
    this.#holder = cells.holder;
    this.#value = cells.value;
  }

  get place(): Place {
    return this;
  }

  get holders(): HolderReferences {
    const cell = this.#cell(0, this.#holder, this.start);
    const named = [referenceOf(cell)];
    return cell.role === "group" ? { group: named, user: NONE } : { group: NONE, user: named };
  }

  get scope(): Scope {
    return this.#value === this.#use.table.all ? "all" : "specific";
  }

  get values(): readonly Reference[] {
    const start = this.start + this.#holder.length + CELL_GAP.length;
    return this.scope === "all" ? NONE : valuesOf(this.#cell(1, this.#value, start), this.#use.table);
  }

  get patterns(): ValueList["patterns"] {
    return NO_VALUES_LISTED.patterns;
  }

  get except(): ValueList {
    return NO_VALUES_LISTED;
  }

  get edit(): boolean {
    return this.#use.edit;
  }

  get waits(): true | undefined {
    return this.#use.waits;
  }

  #cell(column: number, text: string, start: number): Filled {
    const role = this.#use.table.columns[column]?.role ?? "value";
    return { source: this.source, start, end: start + text.length, role, text };
  }
}

/** `fields` are the value and its parent. */
export function linksOf([value, above]: readonly Field[], table: TableKeys, problems: Problems): HierarchyLink[] {
  if (!value || !above || !checkValues(value, table, problems)) return [];
  const parent = referenceOf(above);
  return valuesOf(value, table).map((each) => ({ value: each, parent }));
}

export function referenceOf({ source, start, end, role, text }: Filled): Reference {
  if (role === "key") return { source, start, end, key: text };
  return role === "email" ? { source, start, end, email: text } : { source, start, end, name: text };
}

function valuesOf(cell: Filled, { split }: TableKeys): Reference[] {
  if (split === null) return [referenceOf(cell)];
  const values: Reference[] = [];
  const whole = { start: cell.start, parts: cell.text.split(split), split };
  let offset = cell.start;
  for (const [index, part] of whole.parts.entries()) {
    const text = part.trim();
    const start = offset + part.indexOf(text);
    const reference = referenceOf({ ...cell, start, end: start + text.length, text });
    if (whole.parts.length > 1) reference.part = { cell: whole, index };
    if (text !== "") values.push(reference);
    offset += part.length + split.length;
  }
  return values;
}

/** False, with an error, where a cell that is split has no value, or has `all` as one of them. */
function checkValues(field: Field, { split, all }: TableKeys, problems: Problems): boolean {
  if (split === null) return true;
  const parts = field.text.split(split).map((part) => part.trim());
  if (all !== null && parts.includes(all)) {
    const message = `${quoted(all)} means every value, and stands among other text`;
    problems.error("bad-cell", field, message, "Leave it alone in the cell, or delete it.");
    return false;
  }
  if (parts.some((part) => part !== "")) return true;
  problems.error("bad-cell", field, `The cell holds no value, only ${quoted(split)}`, "Fill it in, or delete the row.");
  return false;
}

/** The time in which both the row and its whole table count. Null where a date of the row has an error. */
function periodOf(fields: readonly Field[], table: Period, problems: Problems): Period | null {
  const [start, end] = ["starts", "expires"].map((key) => fields.find(({ role, text }) => role === key && text !== ""));
  const [starts, expires] = [start ? dateOf(start, problems) : null, end ? dateOf(end, problems) : null];
  if (starts === undefined || expires === undefined) return null;
  if (start && starts !== null && expires !== null && starts >= expires) {
    const { message, hint } = explainPeriod(starts, expires);
    problems.error("bad-date", start, message, hint);
    return null;
  }
  return {
    starts: starts === null ? table.starts : Math.max(starts, table.starts ?? starts),
    expires: expires === null ? table.expires : Math.min(expires, table.expires ?? expires),
  };
}

/** Undefined where the cell has an error. */
function dateOf(field: Field, problems: Problems): number | undefined {
  const text = field.date ?? field.text;
  const day = text.length > 100 ? text : text.replace(MIDNIGHT, "");
  if (ZERO_DATES.some((zero) => zero.test(day))) {
    problems.error("bad-date", field, `${quoted(text)} ${ZERO_DATE.doubt}`, ZERO_DATE.hint);
    return undefined;
  }
  const expiry = parseExpiry(day);
  if ("time" in expiry) return expiry.time;
  const { code, message, hint } = explainDate(text, expiry, "Write one such as 2027-03-31, or leave the cell blank.");
  const serial = /^\d{5}(?:[.,]\d+)?$/.test(text) && "It may be a date that is shown as a number. Format it as a date.";
  problems.error(code, field, message, serial || hint);
  return undefined;
}
