import { BOM, csv } from "../csv.js";
import type { ReportInput } from "./report-input.js";
import { reportColumns, reportRows } from "./report-rows.js";

/** The report as CSV, a person at a time: the whole can be longer than a string may be. */
export function* reportCsv(input: ReportInput, expand: boolean): Generator<string> {
  yield BOM + csv([reportColumns(input)]);
  for (const rows of reportRows(input, expand)) yield csv(rows);
}
